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
