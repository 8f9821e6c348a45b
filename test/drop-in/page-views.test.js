import { expect } from 'vitest';
import { test } from '../support/fixtures.js';

const config = { enableAutoRouteTracking: true };
const views = (server) => server.dataOf('Pageview');
const ms = (duration) =>
  Math.round(duration.split(':').reduce((sum, part) => sum * 60 + Number(part), 0) * 1000);

test('the first view waits for the load, and reports the browser’s own timing', async ({ open, server }) => {
  const page = await open({
    body: '<script>appInsights.trackPageView()</script><img src="/api/200?delay=300">',
  });
  await expect.poll(() => server.dataOf('PageviewPerformance')).toHaveLength(1);
  const loadMs = Math.round(
    await page.evaluate(() => performance.getEntriesByType('navigation')[0].loadEventEnd),
  );
  expect([ms(views(server)[0].duration), ms(server.dataOf('PageviewPerformance')[0].perfTotal)]).toEqual([
    loadMs,
    loadMs,
  ]);
  expect(views(server)[0]).toMatchObject({
    name: 'Shop',
    url: `${server.url}/shop/cart`,
    id: server.envelopes[0].tags['ai.operation.id'],
  });
});

test('a view is not lost when the page is left before it has loaded', async ({ server, profile }) => {
  const body = `<script>appInsights.trackPageView(); setTimeout(() => location.href = '/blank')</script><img src="/api/200?delay=9000">`;
  await (await profile.newPage()).goto(await server.servePage({ body }), { waitUntil: 'commit' });
  await expect.poll(() => server.envelopes.map(({ data }) => data.baseType)).toEqual(['PageviewData']);
});

test('later views never reuse the load’s timing, and a given duration is honoured', async ({
  open,
  server,
}) => {
  const page = await open();
  await page.evaluate(() => {
    appInsights.trackPageView();
    history.pushState({}, '', '/b');
    appInsights.trackPageView();
    appInsights.trackPageView({ properties: { duration: 1500 } });
    return appInsights.flush();
  });
  expect(views(server).slice(1)).toMatchObject([
    { duration: '00:00:00.000', properties: { refUri: `${server.url}/shop/cart` } },
    { duration: '00:00:01.500' },
  ]);
  expect(server.dataOf('PageviewPerformance')).toHaveLength(1);
});

test('each route has its own URL, title, referrer and trace, however quickly the next follows', async ({
  open,
  server,
}) => {
  const page = await open({ config });
  await page.evaluate(async () => {
    for (const name of ['a', 'b']) {
      history.pushState({}, '', '/' + name);
      document.title = name;
      appInsights.trackEvent({ name: 'on ' + name });
      history.replaceState({ scroll: 1 }, '');
    }
    history.back();
    await new Promise((resolve) => addEventListener('popstate', resolve));
    document.title = 'back';
  });
  await expect.poll(() => views(server)).toHaveLength(3);
  const paths = (...urls) => urls.map((url) => new URL(url).pathname).join(' from ');
  expect(
    views(server).map(({ name, url, properties }) => `${name}: ${paths(url, properties.refUri)}`),
  ).toEqual(['a: /a from /shop/cart', 'b: /b from /a', 'back: /a from /b']);
  expect(server.named('on a').tags).toMatchObject({
    'ai.operation.id': views(server)[0].id,
    'ai.operation.name': '/a',
  });
  expect(new Set(views(server).map(({ id }) => id)).size).toBe(3);
  expect(server.dataOf('PageviewPerformance')).toEqual([]);
});

test('a route’s duration covers the work that held up the next frame', async ({ open, server }) => {
  const page = await open({ config });
  await page.evaluate(() => {
    history.pushState({}, '', '/slow');
    for (const end = performance.now() + 120; performance.now() < end;);
  });
  await expect.poll(() => views(server)).toHaveLength(1);
  expect(ms(views(server)[0].duration)).toBeGreaterThanOrEqual(119);
});

test('history behaves as before, and a change that fails is no view', async ({ open, server }) => {
  const page = await open({ config });
  const seen = await page.evaluate(async () => {
    const seen = [history.pushState.length, history.pushState({ a: 1 }, '', '/ok'), history.state];
    try {
      history.pushState({}, '', 'https://elsewhere.example/');
    } catch (error) {
      seen.push(error.name);
    }
    await appInsights.unload();
    return seen;
  });
  expect(seen).toEqual([2, undefined, { a: 1 }, 'SecurityError']);
  expect(views(server).map(({ url }) => url)).toEqual([`${server.url}/ok`]);
});

test('the time on a page is a metric at the next view, across documents', async ({ open, server }) => {
  const page = await open({ config: { autoTrackPageVisitTime: true } });
  await page.evaluate(() => appInsights.trackPageView({ name: 'First' }));
  await page.reload();
  await page.evaluate(() => appInsights.flush(true, appInsights.trackPageView({ name: 'Second' })));
  expect(server.dataOf('Metric')).toMatchObject([
    {
      metrics: [{ name: 'PageVisitTime', count: 1 }],
      properties: { PageName: 'First', PageUrl: `${server.url}/shop/cart` },
    },
  ]);
});

test.for(['waits', 'flushes', 'unloads', 'leaves'])(
  'what is set up in the task of a view applies to it, when the page then %s',
  async (next, { open, server }) => {
    const page = await open();
    await page.evaluate(async (next) => {
      location.hash = 'private';
      appInsights.trackPageView();
      await Promise.resolve();
      appInsights.addTelemetryInitializer(({ baseData }) => void (baseData.uri = baseData.uri.split('#')[0]));
      appInsights.setAuthenticatedUserContext('ada');
      if (next === 'flushes') await appInsights.flush();
      if (next === 'unloads') await appInsights.unload();
      if (next === 'leaves') location.href = '/blank';
    }, next);
    const seen = () =>
      server.envelopes.map(({ tags, data }) => [data.baseData.url, tags['ai.user.authUserId']]);
    const expected = Array(2).fill([`${server.url}/shop/cart`, 'ada']);
    if (next === 'flushes' || next === 'unloads') expect(seen()).toEqual(expected);
    else await expect.poll(seen).toEqual(expected);
  },
);

test('a view that is tracked as the page is left arrives', async ({ open, server }) => {
  const page = await open();
  await page.evaluate(() => {
    addEventListener('pagehide', () => appInsights.trackPageView({ name: 'pagehide' }));
    document.addEventListener('visibilitychange', () => appInsights.trackPageView({ name: 'hidden' }));
  });
  await page.goto(server.url + '/blank');
  await expect
    .poll(() =>
      views(server)
        .map(({ name }) => name)
        .sort(),
    )
    .toEqual(['hidden', 'pagehide']);
});

test('every way to change the route gives one view, and a later wrapper of the prototype runs', async ({
  open,
  server,
}) => {
  const page = await open({ config });
  const wrapped = await page.evaluate(async () => {
    const wrapped = [];
    const { pushState } = History.prototype;
    History.prototype.pushState = function (...args) {
      wrapped.push(args[2]);
      return pushState.apply(this, args);
    };
    history.pushState({}, '', '/pushed');
    History.prototype.replaceState.call(history, {}, '', '/replaced');
    location.hash = 'part';
    const handler = async () => appInsights.trackEvent({ name: 'on ' + location.pathname });
    navigation.addEventListener('navigate', (event) => event.intercept({ handler }));
    await navigation.navigate('/cart').finished;
    await navigation.navigate('/paid', { history: 'replace' }).finished;
    navigation.updateCurrentEntry({ state: 1 });
    await navigation.back().finished;
    await appInsights.unload();
    return wrapped;
  });
  expect(wrapped).toEqual(['/pushed']);
  expect(views(server).map(({ url }) => url.replace(server.url, ''))).toEqual([
    '/pushed',
    '/replaced',
    '/replaced#part',
    '/cart',
    '/paid',
    '/replaced#part',
  ]);
  expect(server.named('on /cart').tags['ai.operation.id']).toBe(views(server)[3].id);
});

// A browser under automation does not prerender, so the page is told that it does.
test.for([true, false])(
  'a prerendered page has a view only if it is shown: %s',
  async (isShown, { open, server }) => {
    const page = await open({
      entries: ['spanlight', 'spanlight/browser-events'],
      setup: `Object.defineProperty(document, 'prerendering', { value: true, writable: true });
      config.instrumentations = [Spanlight.pageViewInstrumentation]`,
      body: '<script>appInsights.trackPageView()</script>',
    });
    await page.evaluate(async (isShown) => {
      await appInsights.flush();
      if (isShown) {
        const activationStart = performance.now();
        Object.defineProperty(PerformanceNavigationTiming.prototype, 'activationStart', {
          value: activationStart,
        });
        document.prerendering = false;
        document.dispatchEvent(new Event('prerenderingchange'));
      }
      await appInsights.unload();
    }, isShown);
    expect(server.envelopes.map(({ data }) => data.baseData.name).sort()).toEqual(
      isShown ? ['Shop', 'browser.page_view'] : [],
    );
    expect(views(server).map(({ duration }) => ms(duration))).toEqual(isShown ? [0] : []);
  },
);

test.for([80_000_000, -5000])(
  'a load that ends at %i ms has no duration',
  async (value, { open, server }) => {
    const page = await open({
      setup: `Object.defineProperty(PerformanceNavigationTiming.prototype, 'loadEventEnd', { value: ${value} })`,
    });
    await page.evaluate(() => appInsights.flush(true, appInsights.trackPageView()));
    expect(server.envelopes.map(({ data }) => [data.baseType, ms(data.baseData.duration)])).toEqual([
      ['PageviewData', 0],
    ]);
  },
);

test.for([3_600_000, -3_600_000])(
  'a wall clock that is set by %i ms gives no visit that is older than the page',
  async (shift, { open, server }) => {
    const page = await open({ config: { autoTrackPageVisitTime: true } });
    const age = await page.evaluate(async (shift) => {
      const { now } = Date;
      appInsights.trackPageView({ name: 'First' });
      Date.now = () => now() + shift;
      appInsights.trackPageView({ name: 'Second' });
      Date.now = now;
      await appInsights.flush();
      return Math.ceil(performance.now());
    }, shift);
    const [{ value }] = server.dataOf('Metric')[0].metrics;
    expect([value >= 0, value <= age]).toEqual([true, true]);
  },
);
