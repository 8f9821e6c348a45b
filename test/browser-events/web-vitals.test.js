import { expect } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { test } from '../support/fixtures.js';
import { BUSY, entryOf, eventsOf, flushed, withEvents } from './page.js';

const body = `<div id="banner" style="height: 1px"></div><h1 id="headline">A shop with a long headline</h1>
  <script>${BUSY}</script><button id="buy" onclick="busy()">Buy</button>`;

const vitalsOf = (server) => Object.fromEntries(eventsOf(server, 'web_vital').map((one) => [one.name, one]));
const namesOf = (server) =>
  eventsOf(server, 'web_vital')
    .map(({ name }) => name)
    .sort();

/** Shifts the layout and makes a slow click. Gives the vitals as the browser's entries have them. */
async function visit(page) {
  const paint = await entryOf(page, 'largest-contentful-paint');
  await page.evaluate(() => (document.getElementById('banner').style.height = '300px'));
  const shift = await entryOf(page, 'layout-shift');
  await page.click('button');
  await entryOf(page, 'event', { name: 'click', duration: 112 });
  return {
    CLS: shift.value,
    LCP: paint.startTime,
    TTFB: (await entryOf(page, 'navigation')).responseStart,
    ...(await page.evaluate(() => {
      const observer = new PerformanceObserver(() => {});
      observer.observe({ type: 'event', buffered: true });
      const interactions = observer.takeRecords().filter((entry) => entry.interactionId);
      return {
        FCP: performance.getEntriesByName('first-contentful-paint')[0].startTime,
        INP: Math.max(...interactions.map((entry) => entry.duration)),
      };
    })),
  };
}

test.for(['left', 'closed'])(
  "all five arrive with the browser's values when the page is %s",
  async (exit, { server, otherServer, open }) => {
    const page = await open(withEvents({ body }));
    const url = page.url();
    const expected = await visit(page);
    expect(server.envelopes).toEqual([]);
    await (exit === 'left' ? page.goto(otherServer.url + '/blank') : page.close({ runBeforeUnload: true }));

    await expect.poll(() => namesOf(server)).toEqual(['CLS', 'FCP', 'INP', 'LCP', 'TTFB']);
    for (const [name, value] of Object.entries(expected)) {
      const vital = vitalsOf(server)[name];
      expect(vital).toEqual({
        name,
        value,
        delta: value,
        id: expect.stringMatching(/^v\d+-\d+-\d+$/),
        rating: expect.stringMatching(/^(good|needs-improvement|poor)$/),
        navigationType: 'navigate',
        url,
        'session.id': expect.any(String),
        'browser.web_vital.name': name.toLowerCase(),
        'browser.web_vital.value': String(value),
        'browser.web_vital.delta': String(value),
        'browser.web_vital.id': vital.id,
        'browser.web_vital.rating': vital.rating,
        'browser.web_vital.navigation_type': 'navigate',
      });
    }
    expect(page.errors).toEqual([]);
  },
);

test('they find room at exit on a page with many resources', async ({ server, otherServer, open }) => {
  const images = Array.from({ length: 130 }, (_, index) => `<img hidden src="/api/200?${index}">`).join('');
  const page = await open(withEvents({ body: body + images }));
  await visit(page);
  await page.goto(otherServer.url + '/blank');
  await expect.poll(() => namesOf(server)).toEqual(['CLS', 'FCP', 'INP', 'LCP', 'TTFB']);
});

test('attribution names the element and the phases', async ({ server, open }) => {
  const page = await open(withEvents({ body }, '{ attribution: Spanlight.webVitalsAttribution }'));
  await visit(page);
  await page.goto(server.url + '/blank');

  await expect.poll(() => namesOf(server)).toEqual(['CLS', 'FCP', 'INP', 'LCP', 'TTFB']);
  const { LCP, INP, CLS } = vitalsOf(server);
  expect(LCP).toMatchObject({ debug_taget: '#headline', debug_target: '#headline' });
  expect(CLS.debug_target).toBe('#headline');
  expect(INP).toMatchObject({ debug_target: '#buy', 'attribution.interactionType': 'pointer' });
  expect(INP['attribution.processingDuration']).toBeGreaterThan(100);
});

test('instances share the observers, and a late one gets what came before it', async ({ server, open }) => {
  const page = await open(withEvents({ body }));
  await flushed(page, () => namesOf(server)).toEqual(['FCP', 'TTFB']);
  const observers = await page.evaluate(async (connectionString) => {
    await appInsights.unload();
    let count = 0;
    window.PerformanceObserver = class extends PerformanceObserver {
      observe(options) {
        count++;
        super.observe(options);
      }
      disconnect() {
        count--;
        super.disconnect();
      }
    };
    const extensions = [new Spanlight.BrowserEventsPlugin()];
    await new Spanlight.ApplicationInsights({ config: { connectionString, extensions } })
      .loadAppInsights()
      .unload();
    return count;
  }, server.connectionString);

  expect(observers).toBe(0);
  expect(namesOf(server)).toEqual(['FCP', 'FCP', 'TTFB', 'TTFB']);
  expect(new Set(eventsOf(server, 'web_vital').map(({ id }) => id)).size).toBe(2);
});

test('a return through the back/forward cache is a view, with vitals of its own', async ({
  server,
  onTestFinished,
}) => {
  const browser = await launchChromium({ backForwardCache: true });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(await server.servePage(withEvents({ body, config: { maxBatchInterval: 50 } })));
  await entryOf(page, 'paint');
  await page.goto(server.url + '/blank');
  await page.evaluate(() => history.back());

  await expect
    .poll(() => eventsOf(server, 'page_view'))
    .toMatchObject([{ type: 0 }, { type: 0, restored: 'true' }]);
  await expect.poll(() => vitalsOf(server).LCP?.navigationType).toBe('back-forward-cache');
});
