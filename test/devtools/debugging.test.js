import { expect } from 'vitest';
import { envelope, namesIn, nanos, otlpSpan, spanId, tab, test, TRACE_ID } from './support.js';

const PHONE = { width: 390, height: 780 };

const text = (key, stringValue) => ({ key, value: { stringValue } });
const of = (service, ...spans) => ({
  resource: { attributes: [text('service.name', service)] },
  scopeSpans: [{ spans }],
});
const under = (parent) => ({ parentSpanId: spanId(parent) });
const TRACES = {
  resourceSpans: [
    of('web', otlpSpan(1, 'checkout', 0, 400), otlpSpan(9, 'later', 500, 510)),
    of('api', otlpSpan(2, 'pay', 100, 300, under(1)), otlpSpan(3, 'query', 150, 200, under(2))),
  ],
};

const press = (page, name) => page.getByRole('button', { name }).click();
const selectedIn = (page, name) =>
  page.getByRole('listbox', { name }).getByRole('option', { selected: true }).textContent();
const barsIn = (page) =>
  page.locator('.bar').evaluateAll((bars) => bars.map(({ style }) => `${style.left} ${style.width}`));

test('errors are grouped, show their breadcrumbs, and lead to their waterfall', async ({ dev, open }) => {
  const crumbs = [
    { time: 1.8e12 - 2000, type: 'click', text: '<img src=x>' },
    { time: 1.8e12 - 50, type: 'request', text: 'POST /pay', status: 503 },
  ];
  const failure = (message, ms) => ({
    ...envelope(
      'Exception',
      {
        exceptions: [{ typeName: 'TypeError', message: `TypeError: ${message}` }],
        properties: { 'error.breadcrumbs': JSON.stringify(crumbs) },
      },
      { 'ai.operation.id': TRACE_ID, 'ai.operation.parentId': spanId(2) },
    ),
    time: new Date(1.8e12 + ms).toISOString(),
  });
  await dev.post('/v2/track', [failure('order 1', -5000), failure('other', -1), failure('order 2', 0)]);
  const page = await open(`${dev.url}/#tab=Errors`);
  await expect.poll(() => namesIn(page, 'Errors')).toEqual(['TypeError: order 2', 'TypeError: other']);
  expect(await selectedIn(page, 'Errors')).toMatch(/^2×.*:55–.*:00$/);
  expect(await page.getByRole('listitem').allTextContents()).toEqual([
    '−2 sclick<img src=x>',
    '−50 msrequestPOST /pay 503',
    '0 mserrorTypeError: order 2',
  ]);
  await press(page, 'Older');
  expect(await page.locator('.details h2:visible').textContent()).toContain('order 1');

  await dev.post('/v1/traces', TRACES);
  await press(page, 'Show in its waterfall');
  expect(await selectedIn(page, 'Traces')).toContain('checkout');
  expect(await selectedIn(page, 'Waterfall')).toContain('order 1');
  await page.goBack();
  await expect.poll(() => tab(page, 'Errors').getAttribute('aria-selected')).toBe('true');
  expect(page.errors).toEqual([]);
});

test('an original stack shows its source, folds libraries and keeps what was sent', async ({ dev, open }) => {
  const place = (file, fields) => ({ text: '', original: { file, line: 8, column: 3, ...fields } });
  const originalStack = [
    place('cart.ts', { function: 'pay', context: { firstLine: 7, lines: ['before', 'throw error'] } }),
    place('react.js', { isLibrary: true }),
    place('scheduler.js', { isLibrary: true }),
    { text: 'at b (old.js:1:2)', reason: 'no map' },
  ];
  const items = [{ id: 1, kind: 'error', time: 0, name: 'E', stack: 'at xy (min.js:1:2)', originalStack }];
  const page = await open(dev.url);
  await page.route('**/api/items*', (route) => {
    const isFirst = route.request().url().endsWith('after=0');
    return route.fulfill({ json: { items: isFirst ? items : [], lastId: 1, generation: 'other' } });
  });
  await tab(page, 'Errors').click();
  const shown = () => page.getByRole('region', { name: 'Details' }).innerText();
  await expect.poll(shown).toMatch(/pay cart.ts:8:3\s+7\s*before[^]*2 library frames\s+at b \S+ \(no map\)/);
  expect(await page.locator('.thrown-here').textContent()).toBe('8throw error');
  expect(await shown()).not.toMatch(/react|min\.js/);
  for (const label of ['2 library frames', 'Stack as sent']) await page.getByText(label).click();
  expect(await shown()).toMatch(/react.js:8:3[^]*at xy \(min.js/);
});

test('a waterfall shows services, folds and zooms, and a reload keeps it all', async ({ dev, open }) => {
  // With older items gone, the collector's ids no longer start at 1.
  await dev.post('/v2/track', envelope('Event', { name: 'gone' }));
  await fetch(`${dev.url}/api/items`, { method: 'DELETE' });
  await dev.post('/v1/traces', TRACES);
  const page = await open(dev.url);
  await expect.poll(() => namesIn(page, 'Traces')).toEqual(['later', 'checkout']);
  await page.keyboard.press('ArrowDown');
  expect(await page.locator('.row .service').allTextContents()).toEqual(['web', 'api', 'api']);
  const [web, api, apiAgain] = await page
    .locator('.bar')
    .evaluateAll((bars) => bars.map((bar) => getComputedStyle(bar).backgroundColor));
  expect([web === api, api === apiAgain]).toEqual([false, true]);

  for (const key of ['Tab', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
  expect(await barsIn(page)).toEqual(['0% 100%', '0% 100%', '25% 25%']);
  await page.locator('.caret').nth(1).click();
  await press(page, 'duration');
  await page.getByRole('searchbox').fill('duration>5');

  await page.reload();
  await expect.poll(() => namesIn(page, 'Traces')).toEqual(['checkout', 'later']);
  expect(await page.getByRole('searchbox').inputValue()).toBe('duration>5');
  expect(await selectedIn(page, 'Waterfall')).toContain('pay+1');
  expect(await barsIn(page)).toEqual(['0% 100%', '0% 100%']);
  for (const name of ['reset', 'Unfold all']) await press(page, name);
  expect(await barsIn(page)).toEqual(['0% 100%', '25% 50%', '37.5% 12.5%']);

  await page.goto(`${dev.url}/#tab=none&sort=constructor&row=x&zoom=9_1&q=service%3Dapi`);
  await expect.poll(() => namesIn(page, 'Traces')).toEqual(['checkout']);
  expect(page.errors).toEqual([]);
});

test('loading is not shown as nothing, and keys work without a click', async ({ dev, open, profile }) => {
  let answer;
  const isAllowed = new Promise((resolve) => (answer = resolve));
  await profile.route('**/api/items*', (route) => isAllowed.then(() => route.continue()), { times: 1 });
  const page = await open(dev.url);
  expect(await page.locator('.statusbar').textContent()).toBe('Loading…');
  expect(await page.getByRole('tabpanel').innerText()).toBe('Loading…');
  answer();
  await page.getByText('0 items').waitFor();

  await page.keyboard.type('/a');
  expect(await page.getByRole('searchbox').inputValue()).toBe('a');
  await page.reload();
  await page.keyboard.press('ArrowRight');
  expect(await tab(page, 'Logs').getAttribute('aria-selected')).toBe('true');
});

test('a metric has a series for each set of attributes, in both protocols', async ({ dev, open }) => {
  const points = [1, 2].flatMap((step) => [
    ['books', step * 100, step],
    ['toys', step, step],
  ]);
  await dev.post(
    '/v2/track',
    points.map(([shelf, value]) =>
      envelope('Metric', { metrics: [{ name: 'a', value }], properties: { shelf } }),
    ),
  );
  const dataPoints = points.map(([shelf, asInt, step]) => ({
    asInt,
    timeUnixNano: nanos(step),
    attributes: [text('shelf', shelf)],
  }));
  const metrics = [{ name: 'b', sum: { dataPoints } }];
  await dev.post('/v1/metrics', { resourceMetrics: [{ scopeMetrics: [{ metrics }] }] });
  const page = await open(`${dev.url}/#tab=Metrics`);
  const legend = ['shelf=books200', 'shelf=toys2'];
  await expect.poll(() => page.locator('.legend').allTextContents()).toEqual([...legend, ...legend]);
  expect(await page.locator('.line:not(.end)').count()).toBe(4);
});

test('on a phone the overlay groups errors, points out a misspelled key, and closes', async ({ open }) => {
  const page = await open({
    entries: ['spanlight', 'spanlight/debug'],
    config: { enableAutoRouteTraking: true },
    setup: 'config.extensions = [new Spanlight.DebugPlugin({ open: true })]',
  });
  await page.setViewportSize(PHONE);
  await page.evaluate(() => {
    const properties = { 'error.breadcrumbs': JSON.stringify([{ time: 1, type: 'route', text: '/cart' }]) };
    for (const id of [1, 2]) appInsights.trackException({ exception: new TypeError(`no ${id}`) }, properties);
  });
  await tab(page, 'Errors').click();
  await expect.poll(() => namesIn(page, 'Errors')).toEqual(['TypeError: no 2']);
  expect(await page.getByRole('listitem').first().textContent()).toContain('route/cart');

  const hint = 'enableAutoRouteTraking is not a setting. Did you mean enableAutoRouteTracking?';
  await tab(page, 'Diagnostics').click();
  expect(await namesIn(page, 'Diagnostics')).toEqual([hint]);
  await tab(page, 'Config').click();
  expect(await page.getByRole('region', { name: 'Configuration' }).innerText()).toContain(hint);

  const { x, y, width, height } = await page.getByRole('button', { name: 'Close' }).boundingBox();
  expect(x + width).toBeLessThanOrEqual(PHONE.width);
  await page.mouse.click(x + width / 2, y + height / 2);
  expect(await page.locator('.launcher').isVisible()).toBe(true);
});
