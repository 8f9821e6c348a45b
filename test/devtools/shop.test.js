import { expect } from 'vitest';
import { itemsAt, namesIn, run, tab, test } from './support.js';

test('the shop shows its checkouts, an error and an outage in the viewer', async ({
  open,
  onTestFinished,
}) => {
  const shop = run('examples/shop/serve.js', [], { PORT: '0' });
  onTestFinished(() => shop.stop());
  const collectorUrl = await shop.printed(/viewer alone: +(\S+)\n/);
  const page = await open(await shop.printed(/Open the shop: +(\S+)/));
  const viewer = page.frameLocator('iframe');
  const press = (name) => page.getByRole('button', { name }).click();

  await press('Check out');
  await expect
    .poll(() => namesIn(viewer, 'Waterfall'))
    .toEqual(
      expect.arrayContaining([
        'checkout for Ada',
        'prepare order',
        'POST /api/stock',
        'take payment',
        'POST /api/orders',
      ]),
    );

  await press('Three checkouts at once');
  await expect.poll(() => itemsAt(collectorUrl, 'kind=span&q=checkout')).toHaveLength(4);
  const spans = await itemsAt(collectorUrl, 'kind=span');
  const payments = spans.filter(({ name }) => name === 'take payment');
  expect(payments).toHaveLength(4);
  expect(payments.map(({ parentId }) => spans.find(({ spanId }) => spanId === parentId).name)).toEqual(
    payments.map(({ attributes }) => `checkout for ${attributes.customer}`),
  );

  await press('Pay with an expired card');
  await tab(viewer, 'Errors').click();
  await expect.poll(() => namesIn(viewer, 'Errors')).toEqual(['Error: The card was declined']);
  const [error] = await itemsAt(collectorUrl, 'kind=error');
  expect(error.originalStack[1].original).toMatchObject({
    file: expect.stringMatching(/shop\/app\.js$/),
    function: 'pay',
  });
  expect(error.attributes['error.breadcrumbs']).toContain('button#error');

  await tab(viewer, 'Metrics').click();
  await expect
    .poll(() => viewer.locator('.card h2 .name:first-child').allTextContents())
    .toEqual(expect.arrayContaining(['TTFB', 'order value']));

  const held = () => itemsAt(collectorUrl, 'kind=log&q=outage');
  await press('Start an outage');
  await press('Spanlight');
  await page.locator('.row .retried').first().waitFor();
  expect(await held()).toEqual([]);
  await press('Close');
  await press('End the outage');
  await expect.poll(held).toHaveLength(1);

  expect(await itemsAt(collectorUrl, 'kind=rejected')).toEqual([]);
  expect(page.errors).toEqual([]);
});
