import { expect } from 'vitest';
import { entryOf, eventsOf, flushed, withEvents } from '../browser-events/page.js';
import { test } from '../support/fixtures.js';
import { launchWithSoftNavigations, viewsOf } from './support.js';

const body = `<h1>The shop</h1><button>Order</button><script>
  const routes = Spanlight.createRouteTracker(appInsights);
  routes.end({ name: 'shop' });
  document.querySelector('button').onclick = () => {
    routes.start({ url: '/orders/1' });
    history.pushState({}, '', '/orders/1');
    document.body.insertAdjacentHTML('beforeend', '<h1>' + 'Your order is on its way. '.repeat(40) + '</h1>');
    routes.end({ name: 'order' });
  };
</script>`;

test('with softNavigations, a route has paints of its own', async ({ server, onTestFinished, skip }) => {
  const page = await (await launchWithSoftNavigations({ onTestFinished, skip })).newPage();
  await page.goto(await server.servePage(withEvents({ body }, '{ softNavigations: true }')));

  await entryOf(page, 'largest-contentful-paint');
  await page.click('button');
  await entryOf(page, 'soft-navigation');
  await page.goto(server.url + '/blank');
  const paints = () =>
    eventsOf(server, 'web_vital')
      .filter(({ name }) => name === 'FCP')
      .map(({ route, navigationType }) => `${route}: ${navigationType}`);
  await expect.poll(paints).toEqual(['shop: navigate', 'order: soft-navigation']);
});

test('a paint before the end of a navigation belongs to it, and not to an earlier visit of its URL', async ({
  server,
  onTestFinished,
  skip,
}) => {
  const page = await (await launchWithSoftNavigations({ onTestFinished, skip })).newPage();
  const body = `<button>Next</button><script>
    const routes = Spanlight.createRouteTracker(appInsights);
    routes.end();
    const urls = ['/orders/1', '/orders/2', '/orders/1'];
    document.querySelector('button').onclick = () => {
      const url = urls.shift();
      routes.start({ url });
      history.pushState({}, '', url);
      document.body.insertAdjacentHTML('beforeend', '<h1>' + 'Loading your order. '.repeat(10) + '</h1>');
    };
  </script>`;
  await page.goto(await server.servePage(withEvents({ body }, '{ softNavigations: true }')));
  const paints = () =>
    server.envelopes
      .filter(({ data }) => data.baseData.properties?.name === 'FCP')
      .map(({ tags }) => tags['ai.operation.id']);
  await flushed(page, paints).toHaveLength(1);
  for (const count of [2, 3, 4]) {
    await page.click('button');
    await flushed(page, paints).toHaveLength(count);
    await page.evaluate('routes.end()');
  }
  await flushed(page, () => viewsOf(server).map(({ trace }) => trace)).toEqual(paints());
});
