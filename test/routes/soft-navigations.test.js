import { chromium } from 'playwright-core';
import { expect } from 'vitest';
import { entryOf, eventsOf, withEvents } from '../browser-events/page.js';
import { chromiumOptions } from '../support/chromium.js';
import { test } from '../support/fixtures.js';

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
  const options = chromiumOptions({ whole: true });
  const args = [...options.args, '--enable-blink-features=SoftNavigationHeuristics'];
  const browser = await chromium.launch({ ...options, args });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(await server.servePage(withEvents({ body }, '{ softNavigations: true }')));
  const isDetected = () => !!window.PerformanceSoftNavigation?.prototype.getLargestInteractionContentfulPaint;
  if (!(await page.evaluate(isDetected))) skip(`Chromium ${browser.version()} has no soft navigations.`);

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
