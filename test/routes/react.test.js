/* global router, crash, handled, mount */
import { readFileSync } from 'node:fs';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { createMemoryRouter } from 'react-router';
import { ErrorBoundary, traceRouter } from 'spanlight/react';
import { describe, expect } from 'vitest';
import { entryOf, eventsOf } from '../browser-events/page.js';
import { diagnosticsOf, test as base } from '../support/fixtures.js';
import { arrived, errorsOf, operationOf, serveApp, viewsOf } from './support.js';

const APP = readFileSync(new URL('react-app.jsx', import.meta.url), 'utf8');

const test = base.extend({
  /** Opens the app, and waits for its first view. `go(to)` navigates, and waits for one more. */
  start: ({ open, server }, use) =>
    use(async (options) => {
      const page = await open(await serveApp(server, APP, options));
      let count = 1;
      await arrived(page, server, count);
      page.go = async (to) => {
        await page.evaluate((to) => router.navigate(to), to);
        return arrived(page, server, ++count);
      };
      return page;
    }),
});

test('each navigation is one view and one trace, with the requests of its loaders', async ({
  start,
  server,
}) => {
  const page = await start({ path: '/orders/17', twice: true });
  await page.go('/orders/18?tab=2');
  await page.go('/old');
  await page.go('/orders/3/lines/a/b');
  await page.go('/moved');
  await page.go('/no/such/page');
  expect(await page.go(-1)).toEqual([
    '/orders/:id at /orders/17',
    '/orders/:id at /orders/18?tab=2',
    '/orders/:id at /orders/1',
    '/orders/:id/lines/* at /orders/3/lines/a/b',
    '/orders/:id at /orders/2',
    '(unmatched) at /no/such/page',
    '/orders/:id at /orders/2',
  ]);
  const views = viewsOf(server);
  expect(views.map(({ operation }) => operation)).toEqual(views.map(({ name }) => name));
  expect(new Set(views.map(({ trace }) => trace)).size).toBe(7);
  for (const [index, id] of [17, 18, 1].entries())
    expect(operationOf(server, `GET /api/200?order=${id}`)).toEqual({
      trace: views[index].trace,
      operation: '/orders/:id',
    });
  expect(operationOf(server, 'GET /api/200?old').trace).toBe(views[2].trace);
  expect(views[2].properties.refUri).toBe(server.url + '/orders/18?tab=2');
  expect([errorsOf(server), page.errors, server.dataOf('PageviewPerformance').length]).toEqual([[], [], 1]);
});

test('a navigation that is given up has no view, nor has a form or a revalidation', async ({
  start,
  server,
}) => {
  const page = await start({ path: '/orders/17' });
  await page.evaluate(async () => {
    void router.navigate('/stuck');
    while (router.state.navigation.state === 'idle') await new Promise(setTimeout);
    await router.navigate('/orders/17', { formMethod: 'post', formData: new FormData() });
    await router.revalidate();
    appInsights.trackEvent({ name: 'stayed' });
    void router.navigate('/stuck');
  });
  expect(await page.go('/slow')).toEqual(['/orders/:id at /orders/17', '/slow at /slow']);
  const [first, slow] = viewsOf(server);
  expect(operationOf(server, 'stayed')).toEqual({ trace: first.trace, operation: '/orders/:id' });
  // React renders the five slow components in slices.
  expect(slow.ms).toBeGreaterThanOrEqual(199);
});

test.for([
  [{ hash: true }, ['/ at /#/', '/orders/:id at /#/orders/5']],
  [{ basename: '/shop', path: '/shop' }, ['/ at /shop', '/orders/:id at /shop/orders/5']],
  [{ path: '/old' }, ['/orders/:id at /orders/1', '/orders/:id at /orders/5']],
  [{ ownView: 'effect', mode: 'development' }, ['/ at /', '/orders/:id at /orders/5']],
  [{ ownView: 'before' }, ['/ at /', '/orders/:id at /orders/5']],
])('views are right with %j', async ([options, expected], { start, server }) => {
  const page = await start(options);
  expect(await page.go('/orders/5')).toEqual(expected);
  if (options.ownView === 'before') expect(viewsOf(server)[0].properties.tenant).toBe('north');
});

test.for([
  [{ hash: true }, '/#'],
  [{ hash: true, path: '/shop/' }, '/shop/#'],
  [{ basename: '/shop', path: '/shop' }, '/shop'],
])(
  'with %j, redirected, blocked, overtaken and unmatched routes are right',
  async ([options, prefix], { start, server }) => {
    const page = await start(options);
    await page.go('/old');
    await page.evaluate(async () => {
      router.getBlocker('unsaved', () => true);
      await router.navigate('/slow');
      router.deleteBlocker('unsaved');
      appInsights.trackEvent({ name: 'stayed' });
      void router.navigate('/stuck');
    });
    expect((await page.go('/nowhere')).slice(1)).toEqual([
      `/orders/:id at ${prefix}/orders/1`,
      `(unmatched) at ${prefix}/nowhere`,
    ]);
    const { trace } = viewsOf(server)[1];
    for (const name of ['GET /api/200?old', 'stayed']) expect(operationOf(server, name).trace).toBe(trace);
  },
);

test('the first view is not lost if the page is left while its loader runs', async ({ open, server }) => {
  const page = await open(await serveApp(server, APP, { path: '/stuck' }));
  await page.goto(server.url + '/blank');
  await expect.poll(() => viewsOf(server).map(({ name }) => name)).toEqual(['/stuck']);
});

describe('errors', () => {
  test('each is tracked once, and still reaches the console or the page', async ({ start, server }) => {
    const page = await start();
    const logged = [];
    page.on('console', (message) => message.type() === 'error' && logged.push(message.text()));
    for (const path of ['/broken', '/loader-error', '/gone', '/guarded']) await page.go(path);
    await page.evaluate(() => crash());
    await expect.poll(() => page.errors).toEqual(['render failed']);
    await arrived(page, server, 5);

    const rendering = { message: 'render failed', componentStack: expect.stringContaining('Broken') };
    expect(errorsOf(server)).toMatchObject([
      rendering,
      { message: 'loader failed', route: '/loader-error' },
      rendering,
      rendering,
    ]);
    expect(server.ofKind('Exception').map(({ tags }) => tags['ai.operation.name'])).toEqual([
      '/broken',
      '/loader-error',
      '/guarded',
      '/guarded',
    ]);
    expect(logged.filter((text) => text.startsWith('Error: render failed'))).toHaveLength(2);
    expect(await page.evaluate(() => ((window.isMended = true), handled))).toEqual(['boundary']);
    await page.click('text=render failed');
    await page.waitForSelector('text=Mended');
  });

  test('of a thrown response only the status is sent', async ({ start, server }) => {
    await (await start()).go('/down');
    expect(errorsOf(server)).toMatchObject([{ message: 'ErrorResponse: Status 503' }]);
    expect(JSON.stringify(server.envelopes)).not.toContain('a@b.test');
  });

  test("the app's own handler runs", async ({ start, server }) => {
    const page = await start({ ownHandler: true, path: '/broken' });
    expect([await page.evaluate(() => handled), errorsOf(server).length]).toEqual([['render failed'], 1]);
  });

  test('a provider that mounts late still hears of the first load', async ({ start, server }) => {
    const page = await start({ mountLater: true, path: '/loader-error' });
    await page.evaluate(() => mount());
    await expect.poll(() => page.evaluate(() => handled)).toEqual(['loader failed']);
    expect(errorsOf(server)).toMatchObject([{ message: 'loader failed' }]);
  });
});

test('a vital belongs to the route on which it happened, however late it is reported', async ({
  start,
  server,
}) => {
  const page = await start({ events: {} });
  await entryOf(page, 'largest-contentful-paint');
  await page.go('/orders/5');
  await page.click('button');
  await entryOf(page, 'event', { name: 'click', duration: 144 });
  await page.go('/orders/5/lines/1');
  await page.goto(server.url + '/blank');

  const routes = () =>
    Object.fromEntries(eventsOf(server, 'web_vital').map(({ name, route }) => [name, route]));
  await expect.poll(routes).toMatchObject({ TTFB: '/', FCP: '/', LCP: '/', INP: '/orders/:id' });
  const inp = server.envelopes.find(({ data }) => data.baseData.properties?.name === 'INP');
  expect(inp.tags['ai.operation.id']).toBe(viewsOf(server)[1].trace);
  expect(eventsOf(server, 'page_view').map(({ route }) => route)).toEqual([
    undefined,
    '/orders/:id',
    '/orders/:id/lines/*',
  ]);
});

test('on a server the same set-up renders, and sends no view', async ({ load, server }) => {
  const appInsights = load({ enableAutoRouteTracking: true });
  const router = createMemoryRouter([{ path: '*' }]);
  appInsights.trackPageView();
  traceRouter(appInsights, router);
  await router.navigate('/next');
  expect(renderToString(createElement(ErrorBoundary, { appInsights }, 'Hello'))).toBe('Hello');
  await appInsights.flush();
  expect(server.envelopes).toEqual([]);
  expect(appInsights.getStats()).toEqual({ tracked: 1, sent: 0, held: 0, dropped: { InvalidEvent: 1 } });
});

test.for([undefined, {}])('%j in place of a router is named in a diagnostic', (router, { load }) => {
  const appInsights = load();
  traceRouter(appInsights, router)();
  expect(diagnosticsOf(appInsights)).toEqual([expect.stringContaining('needs a data router')]);
});
