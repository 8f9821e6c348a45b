import { gzipSync } from 'node:zlib';
import { describe, expect } from 'vitest';
import { backoffMs, retryAfterMs } from '../../src/channels/delivery/backoff.ts';
import { sleep, test } from '../support/fixtures.js';
import { ALL_ONCE, failWith, outage, tally, trackEvents } from '../support/tally.js';

const flush = (page) => page.evaluate(() => appInsights.flush());
const stats = (page) => page.evaluate(() => appInsights.getStats());
const diagnostics = (page) =>
  page.evaluate(() => appInsights.core.logger.history.map(({ message }) => message));

/** Page set-up that logs notifications as `[name, count, ...rest]`. */
const LISTEN = `window.heard = []; config.extensions = [{ identifier: 'listen', initialize(_, core) {
  core.addNotificationListener(Object.fromEntries(['eventsSent', 'eventsRetry', 'eventsDiscarded'].map(
    (name) => [name, (items, ...rest) => heard.push([name, items.length, ...rest])])));
} }]`;
const heard = (page) => page.evaluate(() => window.heard);

describe('flush', () => {
  test('settles after the reply, and calls back once', async ({ open, server }) => {
    let answer;
    server.intercept = () => new Promise((resolve) => (answer = resolve));
    const page = await open();
    await page.evaluate(trackEvents, 1);
    await page.evaluate(
      () => void appInsights.flush(true, (complete) => (window.calls = [...(window.calls ?? []), complete])),
    );
    await expect.poll(() => server.posts).toHaveLength(1);
    expect(await page.evaluate(() => window.calls)).toBeUndefined();
    answer(false);
    await expect.poll(() => page.evaluate(() => window.calls)).toEqual([true]);
  });

  test('settles with an empty queue, a full one, a dead endpoint and one that never answers', async ({
    open,
    server,
  }) => {
    const page = await open();
    expect(await flush(page)).toBe(true);
    await page.evaluate(trackEvents, 3000);
    expect(await flush(page)).toBe(true);
    expect(tally(server, 3000)).toEqual(ALL_ONCE);
    expect(server.posts.map(({ headers }) => [headers['content-type'], headers.cookie])).toEqual(
      server.posts.map(() => ['application/json', undefined]),
    );

    server.intercept = (post, response) => response.destroy();
    await page.evaluate(trackEvents, 1);
    expect(await flush(page)).toBe(false);
    server.intercept = () => new Promise(() => {});
    expect(await page.evaluate(() => appInsights.core.flush(true, undefined, 1, 100))).toBe(false);
    expect(page.errors).toEqual([]);
  });

  test('after a burst, needs few requests, unless the app has chosen a size', async ({ open, server }) => {
    const largestRequest = async (config) => {
      server.posts.length = 0;
      const page = await open({ config });
      await page.evaluate(trackEvents, 3000);
      await flush(page);
      return Math.max(...server.posts.map(({ body }) => Buffer.byteLength(body)));
    };
    expect(await largestRequest({})).toSatisfy((bytes) => bytes > 490_000 && bytes <= 500_000);
    expect(tally(server, 3000)).toEqual(ALL_ONCE);
    expect(new Set(server.dataOf('Event').map(({ properties }) => properties.note))).toEqual(
      new Set(['é€'.repeat(20)]),
    );
    expect(await largestRequest({ maxBatchSizeInBytes: 60_000 })).toBeLessThanOrEqual(48_000);
  });

  test('sends a batch whole that is larger than a burst’s', async ({ open, server }) => {
    const page = await open({
      head: '<script>delete Request.prototype.keepalive</script>',
      config: { maxBatchSizeInBytes: 2e6 },
    });
    await page.evaluate(trackEvents, 1500);
    await flush(page);
    expect([server.posts.length, tally(server, 1500)]).toEqual([1, ALL_ONCE]);
  });

  test('a full batch leaves in a task of its own, not in the call that filled it', async ({
    open,
    server,
  }) => {
    const page = await open({
      head: `<script>window.calls = 0; const real = fetch; window.fetch = (...args) => (calls++, real(...args))</script>`,
      config: { maxBatchSizeInBytes: 5000 },
    });
    expect(await page.evaluate(`(${trackEvents})(20), calls`)).toBe(0);
    await expect.poll(() => server.posts.length).toBeGreaterThan(0);
  });

  test('is not needed: a full batch and the timer both send', async ({ open, server }) => {
    const page = await open({ config: { maxBatchSizeInBytes: 5000, maxBatchInterval: 500 } });
    await page.evaluate(trackEvents, 20);
    await expect.poll(() => tally(server, 20)).toEqual(ALL_ONCE);
    expect(Math.max(...server.posts.map(({ body }) => Buffer.byteLength(body)))).toBeLessThanOrEqual(5000);
  });
});

describe('retries', () => {
  test.for([0, 401, 408, 429, 500, 502, 503, 504])(
    'status %i is retried, and nothing is lost or repeated',
    async (status, { load, server }) => {
      server.intercept = failWith([status]);
      const appInsights = load();
      for (let index = 0; index < 20; index++) appInsights.trackEvent({ name: 'e' + index });
      expect([await appInsights.flush(), await appInsights.flush()]).toEqual([false, true]);
      expect(tally(server, 20)).toEqual(ALL_ONCE);
    },
  );

  test('a reset connection is retried unasked, and listeners hear the truth', async ({ open, server }) => {
    // Chromium itself repeats a request whose reused connection is reset.
    server.intercept = (post, response) => response.destroy();
    const page = await open({ setup: LISTEN });
    await page.evaluate(trackEvents, 20);
    await flush(page);
    server.intercept = undefined;
    await expect
      .poll(() => heard(page))
      .toEqual([
        ['eventsRetry', 20, 0],
        ['eventsSent', 20],
      ]);
    expect(tally(server, 20)).toEqual(ALL_ONCE);
  });

  test.for([400, 402, 403, 404, 439])(
    'status %i drops the batch, with one diagnostic',
    async (status, { open, server }) => {
      server.intercept = failWith([status, status]);
      const page = await open({ setup: LISTEN });
      for (const count of [3, 2]) {
        await page.evaluate(trackEvents, count);
        expect(await flush(page)).toBe(false);
      }
      expect(server.posts).toHaveLength(2);
      expect(await heard(page)).toEqual([
        ['eventsDiscarded', 3, 1, status],
        ['eventsDiscarded', 2, 1, status],
      ]);
      expect(await diagnostics(page)).toEqual([
        `Telemetry was dropped: ${server.url}/v2/track answered ${status}.`,
      ]);
    },
  );

  test.for([
    ['fetch', 2],
    ['XHR', 1],
  ])('over %s, Retry-After holds back even a flush', async ([, transports], { open, server }) => {
    server.intercept = failWith([429], { 'Retry-After': '3600' });
    const page = await open({ config: { transports } });
    await page.evaluate(trackEvents, 5);
    expect([await flush(page), await flush(page)]).toEqual([false, false]);
    expect(server.posts).toHaveLength(1);
    expect(await stats(page)).toEqual({ tracked: 5, sent: 0, held: 5, dropped: {} });
  });

  test.for(['1', 'soon'])(
    'after Retry-After: %s the batch is sent again',
    async (value, { open, server }) => {
      server.intercept = failWith([503], { 'Retry-After': value });
      const page = await open({ config: { maxBatchInterval: 1 } });
      await page.evaluate(trackEvents, 5);
      await expect.poll(() => tally(server, 5)).toEqual(ALL_ONCE);
    },
  );

  test('Retry-After is seconds or a date, at most a day, and backoff doubles from a second to five minutes', () => {
    expect(['2', ' 7 ', '99999999', '-1', '1.5', 'soon', 'x 2099', '', null].map(retryAfterMs)).toEqual([
      2000, 7000, 86400000, 0, 0, 0, 0, 0, 0,
    ]);
    expect(retryAfterMs(new Date(Date.now() + 600_000).toUTCString())).toBeGreaterThan(500_000);
    for (const [failures, middle] of [
      [1, 1000],
      [2, 2000],
      [5, 16000],
      [5000, 300000],
    ]) {
      const delays = Array.from({ length: 50 }, () => backoffMs(failures));
      expect(delays.every((delay) => Math.abs(delay - middle) <= middle / 4)).toBe(true);
      expect(new Set(delays).size).toBeGreaterThan(1);
    }
  });

  test('206 resends only the items that may succeed', async ({ open, server }) => {
    const errors = [
      { index: 1, statusCode: 500 },
      { index: 2, statusCode: 400, message: 'Too old' },
      { index: 99, statusCode: 500 },
    ];
    server.intercept = (post, response) =>
      server.posts.length === 1 && response.writeHead(206).end(JSON.stringify({ errors }));
    const page = await open({ setup: LISTEN });
    await page.evaluate(trackEvents, 4);
    await flush(page);
    await flush(page);
    expect(server.dataOf('Event').map(({ name }) => name)).toEqual(['e1']);
    expect(await heard(page)).toEqual([
      ['eventsSent', 2],
      ['eventsDiscarded', 1, 1, 400],
      ['eventsRetry', 1, 500],
      ['eventsSent', 1],
    ]);
    expect((await diagnostics(page))[0]).toMatch(/answered 400. Too old/);
  });

  test('413 splits the batch, and drops only an item that is too large alone', async ({ open, server }) => {
    server.intercept = (post, response) => post.body.length > 4000 && response.writeHead(413).end();
    const page = await open();
    await page.evaluate(() => appInsights.trackTrace({ message: 'x'.repeat(5000) }));
    await page.evaluate(trackEvents, 40);
    await flush(page);
    expect(tally(server, 40)).toEqual(ALL_ONCE);
    expect((await stats(page)).dropped).toEqual({ SizeLimitExceeded: 1 });
  });

  test('a request that gets no reply times out and is retried', async ({ open, server }) => {
    server.intercept = () => new Promise(() => {});
    const page = await open({ config: { requestTimeoutMs: 300 } });
    await page.evaluate(trackEvents, 5);
    expect(await flush(page)).toBe(false);
    await expect.poll(() => server.posts).not.toEqual([]);
    await page.evaluate(() => appInsights.updateCfg({ requestTimeoutMs: 30000 }));
    server.intercept = undefined;
    await expect.poll(() => tally(server, 5)).toEqual(ALL_ONCE);
  });

  test('being offline uses up no attempts, and coming back sends at once', async ({
    open,
    server,
    profile,
  }) => {
    const page = await open({ config: { maxRetryCnt: 1 } });
    await profile.setOffline(true);
    await page.evaluate(trackEvents, 5);
    for (let attempt = 0; attempt < 12; attempt++) await flush(page);
    await profile.setOffline(false);
    await expect.poll(() => tally(server, 5)).toEqual(ALL_ONCE);
  });

  test('an endpoint that CSP blocks gets bounded retries, and the page notices nothing', async ({
    open,
    server,
  }) => {
    const page = await open({
      config: { maxRetryCnt: 2, enableUnhandledPromiseRejectionTracking: true },
      headers: { 'Content-Security-Policy': "connect-src 'none'" },
    });
    await page.evaluate(trackEvents, 5);
    await flush(page);
    await expect
      .poll(() => stats(page))
      .toEqual({ tracked: 5, sent: 0, held: 0, dropped: { RetriesExhausted: 5 } });
    expect([server.posts, page.errors]).toEqual([[], []]);
  });

  test('isRetryDisabled and retryCodes decide what is retried', async ({ load, server }) => {
    const heldAfter = async (status, config) => {
      server.intercept = failWith([status]);
      const appInsights = load(config);
      appInsights.trackEvent({ name: 'e' });
      await appInsights.flush();
      return appInsights.getStats().held;
    };
    expect([
      await heldAfter(503, { isRetryDisabled: true }),
      await heldAfter(403, { retryCodes: [403] }),
    ]).toEqual([0, 1]);
  });

  test('a full queue gives up ordinary items before errors, and says so', async ({ load, server }) => {
    const appInsights = load({ eventsLimitInMem: 3 });
    for (const name of ['a', 'b', 'c', 'd']) appInsights.trackEvent({ name });
    appInsights.trackException({ exception: 'error' });
    await appInsights.flush();
    expect(server.envelopes.map(({ data }) => data.baseData.name ?? data.baseType)).toEqual([
      'a',
      'b',
      'ExceptionData',
    ]);
    expect(appInsights.getStats()).toEqual({ tracked: 5, sent: 3, held: 0, dropped: { QueueFull: 2 } });
  });

  test('a paused sender holds items until it resumes', async ({ load, server }) => {
    const appInsights = load({ maxBatchInterval: 1 });
    appInsights.getSender().pause();
    appInsights.trackEvent({ name: 'e0' });
    await sleep(20);
    expect([await appInsights.flush(), server.posts]).toEqual([false, []]);
    appInsights.getSender().resume();
    await expect.poll(() => tally(server, 1)).toEqual(ALL_ONCE);
  });
});

describe('transport options', () => {
  test('headers come from the config and from an async function, afresh for each attempt', async ({
    open,
    server,
  }) => {
    server.intercept = failWith([401]);
    const page = await open({
      config: { customHeaders: [{ header: 'X-Team', value: 'web' }], credentials: 'include' },
      setup: `let n = 0; config.getHeaders = async () => { if (!n++) throw new Error('no token yet'); return { Authorization: 'Bearer ' + n }; }`,
    });
    await page.evaluate(trackEvents, 1);
    expect([await flush(page), await flush(page), await flush(page)]).toEqual([false, false, true]);
    expect(server.posts.map(({ headers }) => [headers.authorization, headers['x-team']])).toEqual([
      ['Bearer 2', 'web'],
      ['Bearer 3', 'web'],
    ]);
    expect(server.posts[0].headers.cookie).toMatch(/ai_user=/);
    expect((await diagnostics(page))[0]).toMatch(/no token yet/);
  });

  test('gzip is used when asked for, but not at exit', async ({ open, server }) => {
    const page = await open({ config: { featureOptIn: { zipPayload: { mode: 3 } } } });
    await page.evaluate(trackEvents, 50);
    await flush(page);
    await page.evaluate(() => appInsights.trackEvent({ name: 'e50' }));
    await page.goto(`${server.url}/blank`);
    await expect.poll(() => tally(server, 51)).toEqual(ALL_ONCE);
    expect(server.posts.map(({ headers }) => headers['content-encoding'])).toEqual(['gzip', undefined]);
    expect(Number(server.posts[0].headers['content-length'])).toBeLessThan(
      2 * gzipSync(server.posts[0].body).length,
    );
  });

  test('an endpoint that refuses gzip gets plain requests from then on', async ({ open, server }) => {
    server.intercept = (post, response) => post.headers['content-encoding'] && response.writeHead(415).end();
    const page = await open({ config: { enableGzip: true, isRetryDisabled: true } });
    for (let round = 0; round < 2; round++) {
      await page.evaluate(trackEvents, 1);
      expect(await flush(page)).toBe(true);
    }
    expect(server.posts.map(({ headers }) => headers['content-encoding'])).toEqual([
      'gzip',
      undefined,
      undefined,
    ]);
  });

  test.for([
    ['XHR where there is no fetch', { setup: 'delete window.fetch' }, 'application/json'],
    ['a beacon if asked', { config: { isBeaconApiDisabled: false } }, 'text/plain;charset=UTF-8'],
    [
      'fetch if that beacon is refused',
      { config: { isBeaconApiDisabled: false }, setup: 'navigator.sendBeacon = () => false' },
      'application/json',
    ],
    ['lines of JSON', { config: { emitLineDelimitedJson: true } }, 'application/json'],
  ])('sends with %s', async ([, options, type], { open, server }) => {
    const page = await open(options);
    await page.evaluate(trackEvents, 3);
    expect(await flush(page)).toBe(true);
    await expect.poll(() => tally(server, 3)).toEqual(ALL_ONCE);
    expect(server.posts.map(({ headers, body }) => [headers['content-type'], body[0]])).toEqual([
      [type, options.config?.emitLineDelimitedJson ? '{' : '['],
    ]);
  });

  test('the app’s own transport is used when told to', async ({ load, server }) => {
    const posted = [];
    const sendPOST = ({ urlString, data }, done) =>
      done(posted.push([urlString, JSON.parse(data).length]) && 200, {});
    const appInsights = load({ httpXHROverride: { sendPOST }, alwaysUseXhrOverride: true });
    appInsights.trackEvent({ name: 'e' });
    expect(await appInsights.flush()).toBe(true);
    expect([posted, server.posts]).toEqual([[[`${server.url}/v2/track`, 1]], []]);
  });
});

test(
  'memory stays flat over a million items with the endpoint down',
  { timeout: 300_000 },
  async ({ open, server }) => {
    server.intercept = outage;
    const page = await open();
    const heapAfter = (count) =>
      page
        .evaluate(async (count) => {
          for (let index = 0; index < count; index++) appInsights.trackEvent({ name: 'e' });
          await new Promise((resolve) => setTimeout(resolve));
          window.gc();
        }, count)
        .then(
          async () =>
            (await (await page.context().newCDPSession(page)).send('Runtime.getHeapUsage')).usedSize,
        );
    const early = await heapAfter(100_000);
    expect(await heapAfter(900_000)).toBeLessThan(early + 1e6);
    const { tracked, held, dropped } = await stats(page);
    expect([tracked, held + dropped.QueueFull]).toEqual([1e6, 1e6]);
    expect(held).toBeLessThan(10_200);
  },
);
