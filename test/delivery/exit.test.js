import { afterAll, beforeAll, describe, expect } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { ENGINES, launchEngine } from '../support/engines.js';
import { sleep, test } from '../support/fixtures.js';
import { IKEY } from '../support/server.js';
import { ALL_ONCE, outage, tally, trackEvents } from '../support/tally.js';

const OFFLINE = {
  entries: ['spanlight', 'spanlight/offline'],
  setup: 'config.extensions = [new Spanlight.OfflineStore()]',
};
const flush = (tab) => tab.evaluate(() => appInsights.flush());

/** Runs in the page. A headless page cannot really be hidden. */
function setHidden(isHidden) {
  Object.defineProperty(document, 'visibilityState', {
    value: isHidden ? 'hidden' : 'visible',
    configurable: true,
  });
  document.dispatchEvent(new Event('visibilitychange'));
}

describe.for(ENGINES)('in %s', (engine) => {
  let browser;
  beforeAll(async () => void (browser = await launchEngine(engine)));
  afterAll(() => browser.close());

  async function visit(url) {
    const tab = await browser.newTab();
    await tab.goto(url);
    return tab;
  }

  /** Loads the page again in `tab`, and expects that all has then arrived once. */
  async function expectAllOnce(tab, url, server, count) {
    await tab.goto(url);
    await expect.poll(() => tally(server, count).lost).toBe(0);
    await flush(tab);
    await tab.reload();
    await flush(tab);
    expect(tally(server, count)).toEqual(ALL_ONCE);
    await tab.close();
  }

  test('leaving sends what is queued', async ({ server }) => {
    const url = await server.servePage();
    const tab = await visit(url);
    await tab.evaluate(trackEvents, 20);
    await tab.goto(`${server.url}/blank`);
    await expect.poll(() => tally(server, 20)).toEqual(ALL_ONCE);
    await expectAllOnce(tab, url, server, 20);
  });

  test.for([
    ['the default store', {}],
    ['OfflineStore', OFFLINE],
  ])('with %s, leaving before the reply repeats nothing', async ([, options], { server }) => {
    server.intercept = () => sleep(1500);
    const url = await server.servePage(options);
    const tab = await visit(url);
    await tab.evaluate(trackEvents, 20);
    await sleep(400);
    await tab.evaluate(() => void appInsights.flush());
    await expect.poll(() => server.posts).toHaveLength(1);
    await expectAllOnce(tab, url, server, 20);
  });

  test('300 events at exit all arrive once, the rest with the next page', async ({ server }) => {
    server.intercept = () => sleep(300);
    const url = await server.servePage();
    const tab = await visit(url);
    await tab.evaluate(trackEvents, 300);
    await expectAllOnce(tab, url, server, 300);
  });

  test('leaving before a burst’s first reply repeats nothing', async ({ server }) => {
    server.intercept = () => server.posts.length === 1 && sleep(1000);
    const url = await server.servePage();
    const tab = await visit(url);
    await tab.evaluate(trackEvents, 1200);
    await expect.poll(() => server.posts).toHaveLength(1);
    expect(Buffer.byteLength(server.posts[0].body)).toBeLessThanOrEqual(48_000);
    await expectAllOnce(tab, url, server, 1200);
  });

  test('a burst that goes in large requests arrives once', async ({ server }) => {
    const url = await server.servePage();
    const tab = await visit(url);
    await tab.evaluate(trackEvents, 2000);
    await flush(tab);
    expect(Math.max(...server.posts.map(({ body }) => body.length))).toBeGreaterThan(400_000);
    await expectAllOnce(tab, url, server, 2000);
  });

  test('an outage and a reload lose nothing', async ({ server }) => {
    server.intercept = outage;
    const url = await server.servePage();
    const tab = await visit(url);
    await tab.evaluate(trackEvents, 100);
    await flush(tab);
    await tab.goto(`${server.url}/blank`);
    server.intercept = undefined;
    await expectAllOnce(tab, url, server, 100);
  });

  test('with OfflineStore, an outage and closing the tab lose nothing', async ({ server }) => {
    server.intercept = outage;
    const url = await server.servePage(OFFLINE);
    const tab = await visit(url);
    await tab.evaluate(trackEvents, 100);
    await flush(tab);
    await tab.close();
    server.intercept = undefined;
    await sleep(500);
    await expectAllOnce(await browser.newTab(), url, server, 100);
  });

  test('with OfflineStore, 300 events and closing the tab lose nothing', async ({ server }) => {
    server.intercept = () => sleep(300);
    const url = await server.servePage(OFFLINE);
    const tab = await visit(url);
    await tab.evaluate(trackEvents, 300);
    await tab.close();
    await sleep(500);
    await expectAllOnce(await browser.newTab(), url, server, 300);
  });
});

describe('at exit', () => {
  test('OfflineStore has used localStorage before, since a closing Firefox tab may not get a first use', async ({
    open,
  }) => {
    const page = await open({ ...OFFLINE, load: false });
    const uses = await page.evaluate(() => {
      let uses = 0;
      Object.defineProperty(Storage.prototype, 'length', { get: () => uses++ });
      appInsights.loadAppInsights();
      return uses;
    });
    expect(uses).toBe(1);
  });

  test('OfflineStore never notes what is on its way, so being killed between two writes repeats nothing', async ({
    open,
    server,
  }) => {
    const page = await open(OFFLINE);
    const noted = await page.evaluate(`{
      const notes = [];
      Storage.prototype.setItem = (key, text) => notes.push(JSON.parse(text));
      (${trackEvents})(300);
      dispatchEvent(new PageTransitionEvent('pagehide'));
      notes.flatMap(({ records }) => records.map(({ body }) => JSON.parse(body).data.baseData.name));
    }`);
    await expect.poll(() => server.envelopes.length).toBeGreaterThan(50);
    const sent = server.dataOf('Event').map(({ name }) => name);
    expect(sent.filter((name) => noted.includes(name))).toEqual([]);
    expect(new Set([...sent, ...noted]).size).toBe(300);
  });

  test('the budget is counted in bytes across instances and requests in flight, errors first', async ({
    open,
    server,
  }) => {
    server.intercept = () => new Promise(() => {});
    const page = await open({ config: { maxBatchSizeInBytes: 10_000 } });
    await page.evaluate(trackEvents, 300);
    await page.evaluate(() => {
      appInsights.trackException({ exception: 'last' });
      window.second = new Spanlight.ApplicationInsights({
        config: { connectionString: appInsights.config.connectionString },
      }).loadAppInsights();
      for (let index = 0; index < 50; index++) window.second.trackEvent({ name: 'second' });
    });
    await page.evaluate(setHidden, true);
    await expect.poll(() => server.posts.length).toBeGreaterThanOrEqual(2);

    const [inFlight, handedOver] = server.posts;
    expect(Buffer.byteLength(inFlight.body + handedOver.body)).toBeGreaterThan(56_000);
    expect(Buffer.byteLength(inFlight.body + handedOver.body)).toBeLessThanOrEqual(65_536);
    expect(JSON.parse(handedOver.body)[0].data.baseType).toBe('ExceptionData');
    expect(await page.evaluate(() => [appInsights.getStats(), window.second.getStats()])).toMatchObject([
      { held: 301 },
      { held: 50 },
    ]);
  });

  test('two instances that are hidden and shown again and again each send their own, once', async ({
    open,
    server,
    otherServer,
  }) => {
    const page = await open();
    await page.evaluate((connectionString) => {
      window.second = new Spanlight.ApplicationInsights({ config: { connectionString } }).loadAppInsights();
    }, otherServer.connectionString);
    for (let round = 0; round < 5; round++) {
      await page.evaluate((round) => {
        for (let index = round * 200; index < (round + 1) * 200; index++) {
          appInsights.trackEvent({ name: 'a' + index });
          window.second.trackEvent({ name: 'b' + index });
        }
      }, round);
      await page.evaluate(setHidden, true);
      await page.evaluate(setHidden, false);
    }
    await page.evaluate(() => Promise.all([appInsights.flush(), window.second.flush()]));
    expect([tally(server, 1000, 'a'), tally(otherServer, 1000, 'b')]).toEqual([ALL_ONCE, ALL_ONCE]);
    expect([server.envelopes.length, otherServer.envelopes.length]).toEqual([1000, 1000]);
    expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
  });

  test('the app keeps room for a beacon of its own', async ({ open, server }) => {
    server.intercept = () => sleep(500);
    const page = await open({ config: { maxBatchSizeInBytes: 1000 } });
    await page.evaluate(trackEvents, 300);
    await page.evaluate(() =>
      addEventListener('pagehide', () => navigator.sendBeacon('/api/200', 'x'.repeat(7000))),
    );
    await page.goto(`${server.url}/blank`);
    await expect.poll(() => server.requests.map(({ body }) => body.length)).toContain(7000);
  });

  test('what later listeners track is sent too', async ({ open, server }) => {
    const page = await open();
    await page.evaluate(() => {
      addEventListener('pagehide', () => appInsights.trackEvent({ name: 'e0' }));
      document.addEventListener('visibilitychange', () => appInsights.trackEvent({ name: 'e1' }));
    });
    await page.goto(`${server.url}/blank`);
    await expect.poll(() => tally(server, 2)).toEqual(ALL_ONCE);
  });

  test('a request that leaving cuts off is sent so that it outlives the page', async ({ open, server }) => {
    server.serve('/never', () => {});
    const setup = `
      var nativeFetch = fetch;
      fetch = (url, init) => {
        if (init?.method === 'POST') localStorage.keepalive = (localStorage.keepalive ?? '') + init.keepalive;
        return nativeFetch(url, init);
      }`;
    const page = await open({ setup });
    await page.evaluate(() => {
      appInsights.trackEvent({ name: 'e0' });
      fetch('/never').catch(() => {});
    });
    await page.goto(`${server.url}/blank`);
    await expect.poll(() => server.envelopes).toHaveLength(2);
    // The next page may be shown before it can see what the last one wrote as it went.
    await expect.poll(() => page.evaluate(() => localStorage.keepalive ?? '')).toMatch(/^(true)+$/);
  });

  test('a beacon is used where fetch may not be', async ({ open, server }) => {
    const page = await open({ config: { onunloadDisableFetch: true } });
    await page.evaluate(trackEvents, 5);
    await page.goto(`${server.url}/blank`);
    await expect.poll(() => tally(server, 5)).toEqual(ALL_ONCE);
    expect(server.posts[0].headers['content-type']).toMatch(/^text\/plain/);
  });

  test.for([
    [
      'a beacon is refused',
      {
        config: { onunloadDisableFetch: true },
        setup: 'navigator.sendBeacon = () => !(localStorage.beacons = Number(localStorage.beacons ?? 0) + 1)',
      },
    ],
    [
      'the app has used up the budget for beacons',
      {
        config: { unloadTransports: [3] },
        setup: `addEventListener('pagehide', () => navigator.sendBeacon('/api/200?delay=2000', 'x'.repeat(65000)))`,
      },
    ],
    ['sending at exit is switched off', { config: { disableFlushOnUnload: true } }],
  ])('when %s, the next page sends the items', async ([, options], { open, server }) => {
    const page = await open(options);
    await page.evaluate(trackEvents, 20);
    await page.reload();
    await expect.poll(() => tally(server, 20)).toEqual(ALL_ONCE);
    expect(server.posts).toHaveLength(1);
    expect(await page.evaluate(() => Number(localStorage.beacons ?? 0))).toBeLessThanOrEqual(2);
  });

  test('what can be neither sent nor stored is reported', async ({ open, server }) => {
    server.intercept = outage;
    const page = await open({ config: { isStorageUseDisabled: true } });
    await page.evaluate(trackEvents, 7);
    await page.evaluate(() => {
      appInsights.core.addNotificationListener({
        eventsDiscarded: (items, reason) => (localStorage.discarded = [items.length, reason]),
      });
      return appInsights.flush();
    });
    await page.goto(`${server.url}/blank`);
    expect(await page.evaluate(() => [localStorage.discarded, sessionStorage.length])).toEqual(['7,6', 0]);
  });

  test('a long outage stores at most a megabyte, and full storage leaves the items in memory', async ({
    open,
    server,
  }) => {
    server.intercept = outage;
    const page = await open();
    await page.evaluate(trackEvents, 4000);
    await flush(page);
    await page.evaluate(setHidden, true);
    const stored = await page.evaluate(() =>
      JSON.parse(Object.values(sessionStorage)[0])
        .parcels.map(({ body }) => body)
        .join(),
    );
    expect(Buffer.byteLength(stored)).toBeGreaterThan(9e5);
    expect(Buffer.byteLength(stored)).toBeLessThanOrEqual(1e6);

    await page.evaluate(() => {
      Storage.prototype.setItem = () => {
        throw new DOMException('full', 'QuotaExceededError');
      };
    });
    await flush(page);
    server.intercept = undefined;
    await flush(page);
    expect(tally(server, 4000)).toEqual(ALL_ONCE);
  });

  test('the app’s own buffer stands in for sessionStorage', async ({ open, server }) => {
    const setup = `config.bufferOverride = { getItem: (_, key) => localStorage.getItem(key), setItem: (_, key, text) => !localStorage.setItem(key, text) }`;
    const page = await open({ setup, config: { disableFlushOnUnload: true } });
    await page.evaluate(trackEvents, 3);
    await page.goto(`${server.url}/blank`);
    await open({ setup });
    await expect.poll(() => tally(server, 3)).toEqual(ALL_ONCE);
  });
});

test('the back/forward cache works, a restore counts as a view, and nothing is sent twice', async ({
  server,
  onTestFinished,
}) => {
  const browser = await launchChromium({ backForwardCache: true });
  onTestFinished(() => browser.close());
  for (const [options, prefix] of [
    [{}, 'a'],
    [OFFLINE, 'b'],
  ]) {
    // Chromium does not keep a page that is left in the middle of reading a reply, however slow the machine.
    let onLeft;
    const hasLeft = new Promise((resolve) => (onLeft = resolve));
    server.intercept = () => hasLeft.then(() => sleep(1000));
    const page = await browser.newPage();
    const url = await server.servePage(options);
    await page.goto(url);
    // Nor one that is left while its database is being created. A flush waits for that.
    await flush(page);
    await page.evaluate((prefix) => {
      appInsights.trackPageView();
      addEventListener('pageshow', () =>
        appInsights.flush(true, appInsights.trackEvent({ name: prefix + 300 })),
      );
      for (let index = 0; index < 300; index++) appInsights.trackEvent({ name: prefix + index });
    }, prefix);
    await page.goto(url + '?next');
    onLeft();
    await expect.poll(() => tally(server, 300, prefix).lost).toBe(0);
    await page.evaluate(() => history.back());
    await expect.poll(() => tally(server, 301, prefix)).toEqual(ALL_ONCE);
  }
  await expect
    .poll(() => server.dataOf('Pageview').map(({ properties }) => properties.navigationType))
    .toEqual([undefined, 'back-forward-cache', undefined, 'back-forward-cache']);
});

test('the buffers of the Application Insights SDK are sent, but only for our key', async ({
  open,
  server,
}) => {
  const envelope = (name, iKey = IKEY) =>
    JSON.stringify({
      name: 'n',
      iKey,
      time: new Date().toISOString(),
      data: { baseType: 'EventData', baseData: { name } },
    });
  const foreign = { item: envelope('foreign', 'other'), cnt: 0 };
  const buffers = {
    p_AI_buffer_1: [{ item: envelope('e0'), cnt: 0 }, foreign],
    p_AI_sentBuffer_1: [{ item: envelope('e1'), cnt: 1 }],
    p_AI_buffer: [envelope('e2')],
  };
  const page = await open({ config: { namePrefix: 'p' }, load: false });
  await page.evaluate((buffers) => {
    for (const key in buffers) sessionStorage[key] = JSON.stringify(buffers[key]);
    appInsights.loadAppInsights();
  }, buffers);
  await expect.poll(() => tally(server, 3)).toEqual(ALL_ONCE);
  expect(await page.evaluate(() => ({ ...sessionStorage }))).toEqual({
    p_AI_buffer_1: JSON.stringify([foreign]),
  });
});
