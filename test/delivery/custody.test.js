import { describe, expect } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { test } from '../support/fixtures.js';
import { ALL_ONCE, outage, tally, trackEvents } from '../support/tally.js';

const OFFLINE = {
  entries: ['spanlight', 'spanlight/offline'],
  setup: 'config.extensions = [new Spanlight.OfflineStore()]',
};
const NO_LOCKS = { head: '<script>delete Navigator.prototype.locks</script>' };
const flush = (page) => page.evaluate(() => appInsights.flush());
const stats = (page) => page.evaluate(() => appInsights.getStats());
const consent = (page, ...values) =>
  page.evaluate((values) => values.forEach((value) => appInsights.setConsent(value)), values);
const stored = (page) =>
  page.evaluate(async () => [
    ...Object.keys(sessionStorage),
    ...Object.keys(localStorage),
    ...(await indexedDB.databases()).map(({ name }) => name),
  ]);

/** Runs in the page. A headless page cannot really be hidden. */
function hide() {
  Object.defineProperty(document, 'visibilityState', { value: 'hidden', configurable: true });
  document.dispatchEvent(new Event('visibilitychange'));
}

/** Leaves `page` hidden, with 20 events that an outage has turned away. */
async function hideInOutage(page, server) {
  server.intercept = outage;
  await page.evaluate(trackEvents, 20);
  await flush(page);
  await page.evaluate(hide);
  expect(await stored(page)).not.toEqual([]);
}

/** Ends the outage, and expects that the pages then send the 20 events once between them. */
async function expectAllOnce(server, ...pages) {
  server.intercept = undefined;
  // The first flush may only join a request that the outage has already answered.
  for (const page of [...pages, ...pages]) await flush(page);
  expect(tally(server, 20)).toEqual(ALL_ONCE);
}

describe('a hidden page in an outage keeps its items', () => {
  test('when the app clears the storage', async ({ open, server }) => {
    const page = await open();
    await hideInOutage(page, server);
    await page.evaluate(() => sessionStorage.clear());
    await expectAllOnce(server, page);
    expect(await stats(page)).toEqual({ tracked: 20, sent: 20, held: 0, dropped: {} });
  });

  test.for([
    ['with', {}],
    ['without', NO_LOCKS],
  ])('when window.open copies the storage, %s Web Locks', async ([, options], { open, server }) => {
    const page = await open(options);
    await hideInOutage(page, server);
    const [copy] = await Promise.all([
      page.waitForEvent('popup'),
      page.evaluate(() => void window.open(location.href)),
    ]);
    await copy.waitForFunction(() => window.appInsights);
    await expectAllOnce(server, copy, page);
    await page.close();
    await copy.reload();
    await expectAllOnce(server, copy);
  });

  test('when a frame shares the storage, and hands them on when it is left', async ({ open, server }) => {
    const page = await open();
    await hideInOutage(page, server);
    const framed = await page.evaluate(async () => {
      const frame = document.body.appendChild(
        Object.assign(document.createElement('iframe'), { src: '?frame' }),
      );
      await new Promise((resolve) => (frame.onload = resolve));
      await frame.contentWindow.appInsights.flush();
      return frame.contentWindow.appInsights.getStats().tracked;
    });
    expect(framed).toBe(0);
    await page.reload();
    await expectAllOnce(server, page);
  });

  test.for([
    ['with', {}],
    ['without', NO_LOCKS],
  ])(
    'unless it ends without warning: then its successor has them, %s Web Locks',
    async ([, options], { open, server }) => {
      // As when a tab is discarded, the SDK hears no `pagehide`.
      const setup = `addEventListener('pagehide', (event) => event.stopImmediatePropagation())`;
      const page = await open({ ...options, setup });
      await hideInOutage(page, server);
      await page.reload();
      await expectAllOnce(server, page);
    },
  );

  test.for([
    ['the default store', {}],
    ['OfflineStore', OFFLINE],
  ])('when the connection string changes, with %s', async ([, options], { open, server, otherServer }) => {
    const page = await open(options);
    await hideInOutage(page, server);
    await page.evaluate(
      (connectionString) => appInsights.updateCfg({ connectionString }),
      otherServer.connectionString,
    );
    await expectAllOnce(otherServer, page);
    expect(await stats(page)).toEqual({ tracked: 20, sent: 20, held: 0, dropped: {} });
    server.intercept = undefined;
    await page.reload();
    await flush(page);
    expect(server.envelopes).toEqual([]);
  });

  test('and its place in the back/forward cache', async ({ server, onTestFinished }) => {
    const browser = await launchChromium({ backForwardCache: true });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    // No retry may be under way when the page is left: that alone would keep it out of the cache.
    await page.goto(
      await server.servePage({ config: { disableFlushOnUnload: true, maxBatchInterval: 1e6 } }),
    );
    await page.evaluate(trackEvents, 20);
    await page.evaluate(hide);
    await expect.poll(() => page.evaluate(async () => (await navigator.locks.query()).held.length)).toBe(1);
    await page.evaluate(() =>
      addEventListener('pageshow', async () => {
        await appInsights.flush();
        await fetch('/api/200', { method: 'POST', body: JSON.stringify(appInsights.getStats()) });
      }),
    );
    await page.goto(`${server.url}/blank`);
    await page.evaluate(() => history.back());
    await expect.poll(() => server.requests).toHaveLength(1);
    const { tracked, sent, held, dropped } = JSON.parse(server.requests[0].body);
    expect([tracked - sent - held, dropped, tally(server, 20)]).toEqual([0, {}, ALL_ONCE]);
  });
});

describe('unloading', () => {
  test('without waiting, then a new instance, an outage and a reload lose nothing', async ({
    open,
    server,
  }) => {
    server.intercept = outage;
    const page = await open();
    await page.evaluate(() => {
      appInsights.unload();
      window.appInsights = new Spanlight.ApplicationInsights({
        config: { connectionString: window.config.connectionString },
      });
      appInsights.loadAppInsights();
    });
    await page.evaluate(trackEvents, 20);
    await flush(page);
    await page.reload();
    await expectAllOnce(server, page);
  });

  test('while getHeaders is open, then a reload, loses nothing', async ({ open, server }) => {
    const page = await open();
    await page.evaluate(trackEvents, 20);
    await page.evaluate(() => {
      appInsights.updateCfg({ getHeaders: () => new Promise(() => {}) });
      appInsights.unload(false);
    });
    await page.reload();
    await expectAllOnce(server, page);
  });
});

describe('a denial', () => {
  test.for([
    ['getHeaders is open', 'config.getHeaders = () => new Promise((resolve) => setTimeout(resolve))'],
    ['the batch is being compressed', 'config.enableGzip = true'],
  ])('while %s stops the request, even if consent comes back', async ([, setup], { open, server }) => {
    const page = await open({ setup });
    await page.evaluate(trackEvents, 20);
    const isComplete = await page.evaluate(() => {
      const flushed = new Promise((resolve) => appInsights.getSender().flush(true, resolve));
      appInsights.setConsent('denied');
      appInsights.setConsent('granted');
      appInsights.trackEvent({ name: 'later' });
      return flushed;
    });
    await flush(page);
    expect([isComplete, server.dataOf('Event').map(({ name }) => name)]).toEqual([false, ['later']]);
    expect((await stats(page)).dropped).toEqual({ ConsentDenied: 20 });
  });

  test('keeps a request in flight from being retried, even if consent comes back', async ({
    open,
    server,
  }) => {
    let fail;
    server.intercept = (post, response) =>
      new Promise((resolve) => (fail = () => resolve(outage(post, response))));
    const page = await open({ config: { maxBatchInterval: 1 } });
    await page.evaluate(trackEvents, 20);
    await expect.poll(() => server.posts).toHaveLength(1);
    await consent(page, 'denied', 'granted');
    fail();
    await expect
      .poll(() => stats(page))
      .toEqual({ tracked: 20, sent: 0, held: 0, dropped: { ConsentDenied: 20 } });
  });

  test('after a new connection string accounts for the items, and purges them', async ({
    open,
    server,
    otherServer,
  }) => {
    otherServer.intercept = () => new Promise(() => {});
    const page = await open();
    await hideInOutage(page, server);
    await page.evaluate((connectionString) => {
      appInsights.getSender().pause();
      appInsights.updateCfg({ connectionString });
    }, otherServer.connectionString);
    await consent(page, 'denied');
    await expect
      .poll(() => stats(page))
      .toEqual({ tracked: 20, sent: 0, held: 0, dropped: { ConsentDenied: 20 } });
    expect(await stored(page)).toEqual([]);
  });

  test('after unload() purges what other pages and stores have left', async ({ open, server }) => {
    const page = await open(OFFLINE);
    await hideInOutage(page, server);
    await page.goto(await server.servePage({ path: '/other', config: { namePrefix: 'other' } }));
    await page.evaluate(trackEvents, 5);
    await page.evaluate(() => appInsights.unload(true));
    expect(await stored(page)).toHaveLength(3);
    await consent(page, 'denied');
    await expect.poll(() => stored(page)).toEqual([]);
  });

  test('right after loading keeps OfflineStore from making its database', async ({ open }) => {
    const page = await open({ ...OFFLINE, load: false });
    const opened = await page.evaluate(async () => {
      let opened = 0;
      IDBFactory.prototype.open = () => opened++;
      appInsights.loadAppInsights().trackEvent({ name: 'e0' });
      appInsights.setConsent('denied');
      // Locks are granted in order, so the store has had its own by then.
      await navigator.locks.request('later', () => {});
      return opened;
    });
    expect(opened).toBe(0);
  });
});

describe('when to send', () => {
  test('a flush does not wait for what is tracked after it', async ({ open, server }) => {
    // Every request finds a newer item behind it, as on a server with steady traffic.
    const page = await open();
    server.intercept = () =>
      server.posts.length > 1
        ? new Promise(() => {})
        : page.evaluate(() => void appInsights.flush(true, appInsights.trackEvent({ name: 'later' })));
    await page.evaluate(trackEvents, 20);
    expect([await flush(page), tally(server, 20)]).toEqual([true, ALL_ONCE]);
  });

  test('route changes and reloads in an outage use up no retries', async ({ open, server }) => {
    server.intercept = outage;
    const page = await open({ config: { enableAutoRouteTracking: true, maxRetryCnt: 8 } });
    await page.evaluate(trackEvents, 20);
    for (let step = 0; step < 17; step++) {
      await page.evaluate((step) => history.replaceState({}, '', `?step=${step}`), step);
      await flush(page);
      if (step % 2) await page.reload();
    }
    await expectAllOnce(server, page);
  });

  test('hiding sends nothing if that event is switched off', async ({ open }) => {
    const setup = 'window.calls = 0; window.fetch = () => new Promise(() => calls++)';
    const config = { disablePageUnloadEvents: ['visibilitychange'], maxBatchInterval: 1e6 };
    const page = await open({ setup, config });
    await page.evaluate(trackEvents, 20);
    await page.evaluate(hide);
    expect([await page.evaluate(() => window.calls), (await stats(page)).held]).toEqual([0, 20]);
  });
});

describe('two bundled copies', () => {
  /** Loads the SDK's script a second time, with an instance of its own. */
  async function addCopy(page) {
    await page.addScriptTag({ url: '/shop/cart.sdk.js' });
    await page.evaluate(() => {
      const { connectionString } = window.config;
      window.second = new Spanlight.ApplicationInsights({ config: { connectionString } }).loadAppInsights();
    });
  }

  test('with 39 KB queued in each lose nothing on leaving', async ({ open, server }) => {
    const page = await open();
    await addCopy(page);
    await page.evaluate(() => {
      for (let index = 0; index < 80; index++)
        (index % 2 ? appInsights : window.second).trackEvent({
          name: 'e' + index,
          properties: { note: 'x'.repeat(450) },
        });
    });
    await page.reload();
    await expect.poll(() => tally(server, 80)).toEqual(ALL_ONCE);
  });

  test('leave room at exit for each other’s errors', async ({ open, server }) => {
    const page = await open();
    await addCopy(page);
    await page.evaluate(`{
      (${trackEvents})(300);
      second.trackTrace({ message: 'x'.repeat(12000), severityLevel: 3 });
      dispatchEvent(new PageTransitionEvent('pagehide'));
    }`);
    await expect.poll(() => server.dataOf('Message')).toHaveLength(1);
  });
});
