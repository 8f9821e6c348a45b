import { expect } from 'vitest';
import { envelope, namesIn, nanos, otlpSpan, spanId, tab, test, TRACE_ID, traceRequest } from './support.js';

const detailsOf = (page) => page.getByRole('region', { name: 'Details' }).innerText();
const events = (...names) => names.map((name) => envelope('Event', { name }));

test('it says how to send, then draws a trace that the keyboard can explore', async ({ dev, open }) => {
  const page = await open(dev.url);
  await expect.poll(() => page.getByRole('tabpanel').innerText()).toContain(dev.connectionString);

  const attributes = [{ key: 'card', value: { stringValue: 'visa' } }];
  await dev.post(
    '/v1/traces',
    traceRequest([
      otlpSpan(2, 'pay', 50, 75, {
        parentSpanId: spanId(1),
        attributes,
        events: [{ name: 'authorized', timeUnixNano: nanos(60) }],
        links: [{ traceId: TRACE_ID, spanId: spanId(9) }],
      }),
      otlpSpan(1, 'checkout', 0, 100),
      otlpSpan(9, 'earlier', -500, -400),
    ]),
  );
  await expect.poll(() => namesIn(page, 'Traces')).toEqual(['checkout', 'earlier']);
  expect(await namesIn(page, 'Waterfall')).toEqual(['checkout', 'pay']);
  const [whole, part] = await Promise.all(
    [0, 1].map((index) => page.locator('.bar').nth(index).boundingBox()),
  );
  expect((part.x - whole.x) / whole.width).toBeCloseTo(0.5, 1);
  expect(part.width / whole.width).toBeCloseTo(0.25, 1);

  await page.getByRole('listbox', { name: 'Traces' }).focus();
  for (const key of ['Tab', 'ArrowDown']) await page.keyboard.press(key);
  expect(await detailsOf(page)).toMatch(/pay[^]*card\s+visa[^]*authorized at 10 ms/);
  await page.getByRole('button', { name: spanId(9) }).press('Enter');
  expect(await page.getByRole('searchbox').inputValue()).toBe(spanId(9));

  for (const key of ['Shift+Tab', 'ArrowRight']) await page.keyboard.press(key);
  expect(await tab(page, 'Logs').getAttribute('aria-selected')).toBe('true');
  expect(page.errors).toEqual([]);
});

test('logs, errors, charts and rejections show, with markup as text', async ({ dev, open }) => {
  const markup = '<img src=x><b>bold</b>';
  const vital = {
    name: 'browser.web_vital',
    properties: { name: 'LCP', rating: 'poor' },
    measurements: { value: 4200 },
  };
  await dev.post('/v2/track', [
    envelope('Message', { message: markup, properties: { [markup]: markup } }),
    envelope('Exception', {
      exceptions: [{ typeName: 'TypeError', message: markup, stack: 'pay@app.js:3:7' }],
    }),
    ...[1, 5, 3].map((value) => envelope('Metric', { metrics: [{ name: markup, value }] })),
    envelope('Event', vital),
    envelope('Event', { name: markup, measurements: { [markup]: 'text' } }),
  ]);
  const page = await open(dev.url);
  await expect.poll(() => tab(page, 'All').textContent()).toBe('All7');
  async function textIn(name) {
    await tab(page, name).click();
    return page.getByRole('tabpanel').innerText();
  }

  expect(await textIn('Logs')).toContain(markup);
  expect(await textIn('Errors')).toContain(`TypeError: ${markup}\npay@app.js:3:7`);
  expect(await textIn('Rejected')).toContain(`measurements.${markup} must be a number`);
  expect(await textIn('Metrics')).toMatch(
    /LCP\s+4\.2 s\s*poor[^]*<b>bold<\/b>\s+3\s*latest\s+3 points · 1 to 5/,
  );
  expect(await page.locator('.card path').first().getAttribute('d')).toMatch(
    /^M\S+ 80\.0L\S+ 0\.0L\S+ 40\.0$/,
  );
  expect(await page.locator('img, b').count()).toBe(0);
  expect(page.errors).toEqual([]);
});

test('search, pause, copy and clear', async ({ dev, open, profile }) => {
  await profile.grantPermissions(['clipboard-read', 'clipboard-write']);
  await dev.post('/v2/track', events('apple', 'pear'));
  const page = await open(dev.url);
  await tab(page, 'Logs').click();
  await expect.poll(() => namesIn(page, 'Logs')).toEqual(['pear', 'apple']);

  await page.keyboard.type('/APP');
  expect(await namesIn(page, 'Logs')).toEqual(['apple']);
  await page.getByRole('button', { name: 'Copy JSON' }).click();
  await expect.poll(() => page.getByRole('status').textContent()).toBe('Copied 1 as JSON');
  expect(JSON.parse(await page.evaluate(() => navigator.clipboard.readText()))).toMatchObject([
    { name: 'apple' },
  ]);

  await page.getByRole('button', { name: 'Pause' }).click();
  await dev.post('/v2/track', events('pineapple'));
  await page.getByText('3 items').waitFor();
  expect(await namesIn(page, 'Logs')).toEqual(['apple']);
  await page.getByRole('button', { name: 'Resume' }).click();
  expect(await namesIn(page, 'Logs')).toEqual(['pineapple', 'apple']);

  await page.getByRole('button', { name: 'Clear' }).click();
  await expect.poll(dev.items).toEqual([]);
  await dev.post('/v2/track', events('crab apple'));
  await expect.poll(() => namesIn(page, 'Logs')).toEqual(['crab apple']);
});

test('at 10,000 items it draws only a screenful, and keeps its place', async ({ dev, open }) => {
  const chain = Array.from({ length: 10000 }, (_, index) =>
    otlpSpan(index + 1, `span ${index}`, index, 10000, { parentSpanId: spanId(index) }),
  );
  await dev.post('/v1/traces', traceRequest(chain));
  const page = await open(dev.url);
  await page.getByRole('listbox', { name: 'Waterfall' }).press('End');
  expect(await detailsOf(page)).toContain('span 9999');

  await tab(page, 'All').click();
  for (let count = 0; count < 3; count++) await page.getByRole('listbox', { name: 'All' }).press('PageDown');
  const selected = page.getByRole('option', { selected: true });
  const placeOf = () =>
    page.evaluate(() => {
      const row = document.querySelector('[aria-label=All] > * > [aria-selected=true]');
      return [row.textContent, row.getBoundingClientRect().y];
    });
  const place = await placeOf();
  const position = Number(await selected.getAttribute('aria-posinset'));
  await dev.post('/v2/track', events('a', 'b'));
  await expect.poll(() => selected.getAttribute('aria-posinset')).toBe(String(position + 2));
  expect(await placeOf()).toEqual(place);
  expect(await tab(page, 'All').textContent()).toBe('All10,000');
  expect(await page.locator('.row').count()).toBeLessThan(150);
});

test('it follows the colour scheme, and tells when the collector is gone', async ({ dev, open }) => {
  const page = await open(dev.url);
  const ground = () =>
    page.locator('.workbench').evaluate((element) => getComputedStyle(element).backgroundColor);
  expect(await ground()).toBe('rgb(255, 255, 255)');
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await ground()).toBe('rgb(20, 22, 28)');

  await page.route('**/api/items*', (route) => route.abort());
  await page.getByText('The collector has stopped').waitFor();
  await page.unrouteAll();
  await dev.post('/v2/track', events('back'));
  await expect.poll(() => page.locator('.statusbar').textContent()).toContain('1 item · collecting');
});
