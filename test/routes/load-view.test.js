/* global routes */
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { arrived, viewsOf } from './support.js';

test.for([undefined, { name: 'Own' }, { name: 'Own', properties: { duration: 77_000 } }])(
  "the app's view of the load, %j, waits for the router and takes its name",
  async (view, { open, server }) => {
    const page = await open();
    await page.evaluate(async (view) => {
      window.routes = Spanlight.createRouteTracker(appInsights);
      appInsights.trackPageView(view, { own: 'yes' });
      await appInsights.flush();
    }, view);
    expect(viewsOf(server)).toEqual([]);
    await page.evaluate(() => {
      routes.end({ name: 'cart', url: '/redirected' });
      appInsights.trackPageView();
      routes.end({ name: 'order', url: '/orders/1' });
    });
    expect(await arrived(page, server, 2)).toEqual(['cart at /redirected', 'order at /orders/1']);
    const [load, next] = viewsOf(server);
    expect(load).toMatchObject({ operation: 'cart', properties: { own: 'yes' } });
    expect(load.ms).not.toBe(77_000);
    expect(next.properties.refUri).toBe(`${server.url}/redirected`);
    expect(server.dataOf('PageviewPerformance')).toHaveLength(1);
  },
);

test('a router that comes after the view of the load adds none', async ({ open, server }) => {
  const page = await open();
  await page.evaluate(async () => {
    await appInsights.flush(true, appInsights.trackPageView());
    Spanlight.createRouteTracker(appInsights).end({ name: 'cart' });
    appInsights.trackPageView({ name: 'Dialog' });
  });
  expect(await arrived(page, server, 2)).toEqual(['Shop at /shop/cart', 'Dialog at /shop/cart']);
});

test("a router's view stands for none of the app's once the router has stopped", async ({ open, server }) => {
  const page = await open();
  await page.evaluate(async () => {
    const routes = Spanlight.createRouteTracker(appInsights);
    routes.end({ name: 'cart' });
    routes.stop();
    await appInsights.flush(true, appInsights.trackPageView());
    routes.end({ name: 'cart' });
    appInsights.trackPageView({ name: 'Dialog' });
  });
  expect(await arrived(page, server, 3)).toEqual([
    'cart at /shop/cart',
    'Shop at /shop/cart',
    'Dialog at /shop/cart',
  ]);
});

test("a router's view of a prerendered page waits until it is shown", async ({ open, server }) => {
  const page = await open({
    setup: `Object.defineProperty(document, 'prerendering', { value: true, writable: true })`,
  });
  await page.evaluate(() => {
    appInsights.trackPageView();
    Spanlight.createRouteTracker(appInsights).end({ name: 'cart' });
    return appInsights.flush();
  });
  expect(server.envelopes).toEqual([]);
  await page.evaluate(() => {
    document.prerendering = false;
    document.dispatchEvent(new Event('prerenderingchange'));
  });
  expect(await arrived(page, server, 1)).toEqual(['cart at /shop/cart']);
});

test("a return through the back/forward cache has the router's name, in a new trace", async ({
  open,
  server,
}) => {
  const page = await open();
  await page.evaluate(() => {
    Spanlight.createRouteTracker(appInsights).end({ name: 'cart' });
    dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }));
  });
  expect(await arrived(page, server, 2)).toEqual(['cart at /shop/cart', 'cart at /shop/cart']);
  const [load, restored] = viewsOf(server);
  expect(restored).toMatchObject({ operation: 'cart', properties: { navigationType: 'back-forward-cache' } });
  expect(restored.trace).not.toBe(load.trace);
});
