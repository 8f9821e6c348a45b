import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { expect } from 'vitest';
import { chromiumOptions } from '../support/chromium.js';
import { sleep, test } from '../support/fixtures.js';
import { IKEY } from '../support/server.js';
import { ALL_ONCE, outage, tally, trackEvents } from '../support/tally.js';

const offline = (options = {}, setup = '') => ({
  entries: ['spanlight', 'spanlight/offline'],
  setup: `config.extensions = [new Spanlight.OfflineStore(${JSON.stringify(options)})]; ${setup}`,
});
const flush = (page) => page.evaluate(() => appInsights.flush());
const stats = (page) => page.evaluate(() => appInsights.getStats());
const diagnostics = (page) =>
  page.evaluate(() => appInsights.core.logger.history.map(({ message }) => message).join());

/** Runs in the page: the records in the database, without creating it. */
async function storedRecords() {
  if (!(await indexedDB.databases()).length) return [];
  const result = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const database = await result(indexedDB.open('spanlight-offline'));
  return result(database.transaction('parcels').objectStore('parcels').getAll()).finally(() =>
    database.close(),
  );
}

/** Leaves `count` events in the store, from a tab that is gone. */
async function strand(open, server, count, options) {
  server.intercept = outage;
  const page = await open(offline(options));
  await page.evaluate(trackEvents, count);
  await flush(page);
  return async () => {
    await page.goto(`${server.url}/blank`);
    server.intercept = undefined;
  };
}

/** Kills a process, unless it has ended by itself. */
function kill(id) {
  try {
    process.kill(id, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

test('telemetry survives a killed browser', async ({ server, onTestFinished }) => {
  const folder = mkdtempSync(join(tmpdir(), 'spanlight-profile-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  const url = await server.servePage(offline());
  async function start() {
    const profile = await chromium.launchPersistentContext(folder, chromiumOptions());
    onTestFinished(() => profile.close());
    const page = await profile.newPage();
    await page.goto(url);
    return page;
  }

  const page = await start();
  await page.evaluate(trackEvents, 50);
  await expect.poll(() => page.evaluate(storedRecords)).toHaveLength(50);
  const { processInfo } = await (
    await page.context().browser().newBrowserCDPSession()
  ).send('SystemInfo.getProcessInfo');
  const closed = page.context().waitForEvent('close');
  // The browser need not lead its process group, since a script may have started it. It goes first, to save nothing.
  const [main] = processInfo.filter(({ type }) => type === 'browser');
  for (const { id } of new Set([main, ...processInfo])) kill(id);
  await closed;
  expect(server.posts).toEqual([]);

  await start();
  await expect.poll(() => tally(server, 50)).toEqual(ALL_ONCE);
});

test('a tab leaves the items of a living tab alone', async ({ open, server }) => {
  const first = await open(offline());
  await first.evaluate(trackEvents, 30);
  await expect.poll(() => first.evaluate(storedRecords)).toHaveLength(30);
  await flush(await open(offline()));
  expect(server.posts).toEqual([]);

  await flush(first);
  await expect.poll(() => first.evaluate(storedRecords)).toEqual([]);
  expect(tally(server, 30)).toEqual(ALL_ONCE);
});

test.for([
  ['with', ''],
  ['without', 'delete Navigator.prototype.locks'],
])('%s Web Locks, tabs that start together send each item once', async ([, setup], { open, server }) => {
  const leave = await strand(open, server, 200);
  await sleep(400);
  await leave();
  const tabs = await Promise.all([1, 2, 3].map(() => open({ ...offline({}, setup), load: false })));
  await Promise.all(tabs.map((tab) => tab.evaluate(() => appInsights.loadAppInsights().flush())));
  expect(tally(server, 200)).toEqual(ALL_ONCE);
  await expect.poll(() => tabs[0].evaluate(storedRecords)).toEqual([]);
  expect(await tabs[0].evaluate(() => localStorage.length)).toBe(0);
});

test('offline, reload, reconnect: all arrives once, and no attempts run out', async ({ open, server }) => {
  server.intercept = (post, response) => response.destroy();
  const page = await open({ ...offline(), config: { maxRetryCnt: 1 } });
  await page.evaluate(trackEvents, 40);
  for (let visit = 0; visit < 3; visit++) {
    await flush(page);
    await flush(page);
    await page.reload();
  }
  await flush(page);
  server.intercept = undefined;
  await flush(page);
  expect(tally(server, 40)).toEqual(ALL_ONCE);
  expect(await stats(page)).toEqual({ tracked: 40, sent: 40, held: 0, dropped: {} });
});

test('the byte cap evicts errors last', async ({ open, server }) => {
  server.intercept = outage;
  const page = await open(offline({ maxBytes: 10_000 }));
  await page.evaluate(() => appInsights.trackException({ exception: 'first' }));
  await page.evaluate(trackEvents, 100);
  await flush(page);
  await page.goto(`${server.url}/blank`);
  server.intercept = undefined;

  await flush(await open(offline()));
  expect(server.dataOf('Exception')).toHaveLength(1);
  expect(server.named('e99')).toBeDefined();
  expect(Buffer.byteLength(JSON.stringify(server.envelopes))).toBeLessThan(10_100);
});

test('items beyond the age cap are dropped and counted', async ({ open, server }) => {
  await (
    await strand(open, server, 10)
  )();
  const page = await open(offline({ maxAgeMs: 1 }));
  await flush(page);
  expect(await stats(page)).toEqual({ tracked: 10, sent: 0, held: 0, dropped: { Expired: 10 } });
  await expect.poll(() => page.evaluate(storedRecords)).toEqual([]);
});

test.for([
  ['blocked', `IDBFactory.prototype.open = () => { throw new DOMException('blocked', 'SecurityError'); }`],
  ['full', `IDBObjectStore.prototype.put = () => { throw new DOMException('full', 'QuotaExceededError'); }`],
  [
    'of another shape',
    `indexedDB.open('spanlight-offline', 1).onsuccess = (event) => event.target.result.close()`,
  ],
  [
    'from a later release',
    `indexedDB.open('spanlight-offline', 2).onsuccess = (event) => event.target.result.close()`,
  ],
])('a database that is %s leaves memory and the default store', async ([, setup], { open, server }) => {
  server.intercept = outage;
  const page = await open(offline({}, setup));
  await page.evaluate(trackEvents, 10);
  await flush(page);
  await expect.poll(() => diagnostics(page)).toMatch(/cannot use IndexedDB/);
  await page.reload();
  await flush(page);
  server.intercept = undefined;
  await flush(page);
  expect([tally(server, 10), page.errors]).toEqual([ALL_ONCE, []]);
});

test('denying consent purges the store', async ({ open, server }) => {
  await (
    await strand(open, server, 10)
  )();
  server.posts.length = 0;
  const page = await open({ ...offline(), config: { consent: 'pending' } });
  await page.evaluate(() => appInsights.setConsent('denied'));
  await expect
    .poll(() => page.evaluate(async () => [await indexedDB.databases(), localStorage.length]))
    .toEqual([[], 0]);
  await page.evaluate(() => appInsights.setConsent('granted'));
  await flush(page);
  expect(server.posts).toEqual([]);
});

/** Runs in the page: writes a fixture into the three kinds of storage. */
async function restore(fixture) {
  for (const kind of ['sessionStorage', 'localStorage']) {
    for (const [key, value] of Object.entries(fixture[kind])) window[kind][key] = JSON.stringify(value);
  }
  const request = indexedDB.open(fixture.indexedDB.name, fixture.indexedDB.version);
  request.onupgradeneeded = () => {
    for (const [name, { keyPath, records }] of Object.entries(fixture.indexedDB.stores)) {
      const store = request.result.createObjectStore(name, { keyPath });
      for (const record of records) store.put(record);
    }
  };
  await new Promise((resolve) => (request.onsuccess = resolve));
  request.result.close();
}

async function namesSentFrom(fixture, open, server) {
  // The fixture is older than the service allows, so the page's clock is set back and the collector is left out.
  server.intercept = (post, response) => response.end('{}');
  const config = { connectionString: `InstrumentationKey=${IKEY}`, userOverrideEndpointUrl: '/v2/track' };
  const page = await open({
    ...offline({}, `Date.now = () => ${fixture.savedAt + 1000}`),
    config,
    load: false,
  });
  await page.evaluate(restore, fixture);
  await page.evaluate(() => appInsights.loadAppInsights().flush());
  return [
    server.posts.flatMap(({ body }) => JSON.parse(body).map(({ data }) => data.baseData.name)).sort(),
    await diagnostics(page),
  ];
}

const readFixture = (version) =>
  JSON.parse(readFileSync(new URL(`../fixtures/stored-v${version}.json`, import.meta.url), 'utf8'));
const versionOne = () => readFixture(1);

// The fixture is what users have in their browsers. It must never change.
test('format 1 opens whole', async ({ open, server }) => {
  expect(await namesSentFrom(versionOne(), open, server)).toEqual([['e0', 'e1', 'e2'], '']);
});

// Only the entries of sessionStorage differ from format 1.
test('format 2 opens whole', async ({ open, server }) => {
  const fixture = { ...versionOne(), ...readFixture(2) };
  expect(await namesSentFrom(fixture, open, server)).toEqual([['e0', 'e1', 'e2', 'e3', 'e4'], '']);
});

test('damaged entries are reported, and spoil nothing else', async ({ open, server }) => {
  const fixture = versionOne();
  const { records } = fixture.indexedDB.stores.parcels;
  records.push({ ...records[0], id: 'broken', body: '{"cut off' });
  fixture.localStorage['spanlight:offline:1:junk'] = 'junk';
  Object.values(fixture.sessionStorage)[0].parcels.push(null);
  expect(await namesSentFrom(fixture, open, server)).toEqual([
    ['e0', 'e1', 'e2'],
    'Stored telemetry is damaged, and is skipped.',
  ]);
});
