/* global router, setUp, trackers, instances */
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { arrived, errorsOf, operationOf, serveApp, viewsOf } from './support.js';

test('TanStack Router is connected in a few lines', async ({ open, server }) => {
  const app = readFileSync(new URL('tanstack-app.jsx', import.meta.url), 'utf8');
  const page = await open(await serveApp(server, app, { path: '/orders/17' }));
  for (const [index, to] of ['/orders/18', '/old', '/nowhere'].entries()) {
    await arrived(page, server, index + 1);
    await page.evaluate((to) => void router.navigate({ to }), to);
  }
  expect(await arrived(page, server, 4)).toEqual([
    '/orders/$id at /orders/17',
    '/orders/$id at /orders/18',
    '/orders/$id at /orders/1',
    '(unmatched) at /nowhere',
  ]);
  const traces = viewsOf(server).map(({ trace }) => trace);
  expect(new Set(traces).size).toBe(4);
  expect([17, 18, 1].map((id) => operationOf(server, `GET /api/200?order=${id}`))).toEqual(
    traces.slice(0, 3).map((trace) => ({ trace, operation: '/orders/$id' })),
  );
  expect(operationOf(server, 'GET /api/200?old').trace).toBe(traces[2]);
});

test('reports that a stand-in has recorded keep their times and trace ids', async ({ open, server }) => {
  const page = await open({ entries: ['spanlight', 'spanlight/react'] });
  const { reports, replayed } = await page.evaluate(async () => {
    const reports = [];
    const standIn = { reportFromAdapter: (report) => reports.push(report) };
    const routes = Spanlight.createRouteTracker(standIn);
    routes.end({ name: 'cart' });
    routes.start({ url: '/orders/1' });
    Spanlight.reactErrorHandlers(standIn).onCaughtError(new Error('early'), {});
    routes.end({ name: 'order', url: '/orders/1' });
    await new Promise((resolve) => setTimeout(resolve, 300));
    const replayed = Date.now();
    reports.forEach((report) => appInsights.reportFromAdapter(report));
    return { reports: JSON.parse(JSON.stringify(reports)), replayed };
  });
  expect(await arrived(page, server, 2)).toEqual(['cart at /shop/cart', 'order at /orders/1']);
  const { traceId, startTime, endTime } = reports.at(-1);
  const [error] = server.ofKind('Exception');
  const view = viewsOf(server)[1];
  expect([view.trace, error.tags['ai.operation.id'], view.ms]).toEqual([
    traceId,
    traceId,
    Math.round(endTime - startTime),
  ]);
  for (const { time } of [view, error]) expect(Date.parse(time)).toBeLessThan(replayed - 150);
});

test("the app's named views stay, and stop() gives routes back to the history", async ({ open, server }) => {
  const page = await open({ config: { enableAutoRouteTracking: true } });
  await page.evaluate(() => {
    const routes = Spanlight.createRouteTracker(appInsights);
    routes.end({ name: 'cart' });
    appInsights.trackPageView({ name: 'The first of the app' });
    appInsights.trackPageView({ name: 'Dialog' });
    history.pushState({}, '', '/unreported');
    routes.stop();
    history.pushState({}, '', '/after');
  });
  expect(await arrived(page, server, 3)).toEqual([
    'cart at /shop/cart',
    'Dialog at /shop/cart',
    'Shop at /after',
  ]);
});

const SET_UP = `
  import { ApplicationInsights, createRouteTracker } from 'spanlight';
  window.setUp = (config) => {
    window.appInsights = new ApplicationInsights({
      config: { connectionString, enableAutoRouteTracking: true, ...config },
    }).loadAppInsights();
    appInsights.trackPageView();
    (window.instances ??= []).push(appInsights);
    (window.trackers ??= []).push(createRouteTracker(appInsights));
    trackers.at(-1).end({ name: 'home' });
  };`;

test.for([
  ['a hot reload replaces the instance', 'development', [[{}], [{}], [{}]], 1],
  ['two that are made together both work', 'development', [[{}, {}]], 2],
  ['two with different prefixes both work', 'development', [[{}], [{ namePrefix: 'widget' }]], 2],
  ['none is replaced in production', 'production', [[{}], [{}]], 2],
])('%s', async ([, mode, tasks, copies], { open, server }) => {
  const page = await open(await serveApp(server, SET_UP, { mode }));
  await page.evaluate(async (tasks) => {
    for (const configs of tasks) {
      configs.forEach(setUp);
      await new Promise(setTimeout);
    }
    history.pushState({}, '', '/next');
    trackers.forEach((routes) => routes.end({ name: 'next' }));
    reportError(new Error('failed'));
    await Promise.all(instances.map((instance) => instance.flush()));
  }, tasks);
  const views = await arrived(page, server, 2 * copies);
  expect(views.sort()).toEqual(['home at /', 'next at /next'].flatMap((view) => Array(copies).fill(view)));
  expect(errorsOf(server)).toHaveLength(copies);
});
