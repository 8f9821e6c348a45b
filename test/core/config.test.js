import { expect } from 'vitest';
import { diagnosticsOf, sleep, test } from '../support/fixtures.js';

test('the config is the caller’s own object, with the defaults filled in', ({ load }) => {
  const appInsights = load();
  expect(appInsights.config).toBe(appInsights.snippet.config);
  expect(appInsights.config).toMatchObject({
    maxBatchInterval: 15000,
    samplingPercentage: 100,
    maxAjaxCallsPerView: 500,
  });
});

test('a frozen config is copied', async ({ server }) => {
  const { ApplicationInsights } = await import('spanlight');
  const config = Object.freeze({
    connectionString: server.connectionString,
    extensionConfig: Object.freeze({}),
  });
  const appInsights = new ApplicationInsights({ config }).loadAppInsights();
  appInsights.updateCfg({ extensionConfig: { Mine: { on: true } } });
  appInsights.trackEvent({ name: 'sent' });
  await appInsights.unload();
  expect(server.named('sent')).toBeDefined();
  expect(appInsights.config.extensionConfig.Mine.on).toBe(true);
});

test('a watcher runs at once, at once for updateCfg, and a tick after assignment', async ({ load }) => {
  const appInsights = load();
  const seen = [];
  const watcher = appInsights.onCfgChange(({ cfg }) => seen.push(cfg.maxBatchInterval));
  appInsights.updateCfg({ maxBatchInterval: 1 });
  appInsights.updateCfg({ maxRetryCnt: 1 });
  appInsights.config.maxBatchInterval = 2;
  appInsights.config.maxBatchInterval = 3;
  expect(seen).toEqual([15000, 1]);
  await sleep(5);
  expect(seen).toEqual([15000, 1, 3]);

  watcher.rm();
  appInsights.updateCfg({ maxBatchInterval: 4 });
  expect(seen).toHaveLength(3);
});

test('a watcher notices keys that were absent, and nested ones', async ({ load }) => {
  const appInsights = load({ extensionConfig: { Mine: { level: 1 } } });
  const seen = [];
  appInsights.onCfgChange(({ cfg }) => seen.push([cfg.ownKey, cfg.extensionConfig.Mine.level]));
  appInsights.config.ownKey = 'a';
  await sleep(5);
  appInsights.config.extensionConfig.Mine.level = 2;
  await sleep(5);
  expect(seen).toEqual([
    [undefined, 1],
    ['a', 1],
    ['a', 2],
  ]);
  expect(Object.getPrototypeOf(appInsights.config)).toBe(Object.prototype);
});

test('updateCfg merges deeply, replaces objects with methods, and ignores __proto__', ({ load }) => {
  const [first, second] = [{ shouldSample: () => 1 }, { shouldSample: () => 2 }];
  const appInsights = load({ traceCfg: { sampler: first, spanLimits: { eventCountLimit: 1 } } });
  appInsights.updateCfg({ traceCfg: { sampler: second, spanLimits: { linkCountLimit: 2 } } });
  appInsights.updateCfg(JSON.parse('{"__proto__":{"polluted":true}}'));
  expect(appInsights.config.traceCfg.spanLimits).toEqual({ eventCountLimit: 1, linkCountLimit: 2 });
  expect(appInsights.config.traceCfg.sampler).toBe(second);
  expect(first.shouldSample()).toBe(1);
  expect(appInsights.config.polluted).toBeUndefined();
});

test('updateCfg without merging resets other keys, but keeps the connection and consent', async ({
  load,
  server,
}) => {
  const appInsights = load({ maxBatchInterval: 5, accountId: 'a', consent: 'pending' });
  appInsights.updateCfg({ maxRetryCnt: 1 }, false);
  expect(appInsights.config).toMatchObject({
    maxBatchInterval: 15000,
    accountId: undefined,
    maxRetryCnt: 1,
    consent: 'pending',
  });
  appInsights.setConsent('granted');
  appInsights.trackEvent({ name: 'sent' });
  await appInsights.flush();
  expect(server.named('sent')).toBeDefined();
});

test('disableTelemetry takes effect by assignment after loading', async ({ load, server }) => {
  const appInsights = load();
  appInsights.config.disableTelemetry = true;
  appInsights.trackEvent({ name: 'off' });
  await appInsights.flush();
  appInsights.config.disableTelemetry = false;
  appInsights.trackEvent({ name: 'on' });
  await appInsights.flush();
  expect(server.dataOf('Event').map(({ name }) => name)).toEqual(['on']);
});

test('a shorter batch interval applies to what is queued already', async ({ load, server }) => {
  const appInsights = load({ maxBatchInterval: 1e6 });
  appInsights.trackEvent({ name: 'queued' });
  appInsights.config.maxBatchInterval = 1;
  await expect.poll(() => server.named('queued')).toBeDefined();
});

test('a new connection string redirects what is tracked next', async ({ load, otherServer }) => {
  const appInsights = load();
  appInsights.updateCfg({ connectionString: otherServer.connectionString.replace('1111', '9999') });
  appInsights.trackEvent({ name: 'moved' });
  await appInsights.flush();
  expect(otherServer.named('moved').iKey).toMatch(/^9999/);
});

test('a plugin’s own setting beats the root key', async ({ load, server }) => {
  const appInsights = load({
    maxBatchInterval: 1e6,
    extensionConfig: { AppInsightsChannelPlugin: { maxBatchInterval: 1 } },
  });
  appInsights.trackEvent({ name: 'soon' });
  await expect.poll(() => server.named('soon')).toBeDefined();
});

test('settings given as text are read, and junk is named and replaced by the default', async ({
  load,
  server,
}) => {
  const appInsights = load({ maxBatchInterval: '1', disableTelemetry: 'false', eventsLimitInMem: 'lots' });
  appInsights.trackEvent({ name: 'sent' });
  await expect.poll(() => server.named('sent')).toBeDefined();
  expect(diagnosticsOf(appInsights)).toEqual(['eventsLimitInMem must be a number, not "lots".']);
});

test('other changes of the config do not put off a batch', async ({ load, server, onTestFinished }) => {
  const appInsights = load({ maxBatchInterval: 500 });
  const changing = setInterval(() => appInsights.updateCfg({ accountId: String(Math.random()) }), 5);
  onTestFinished(() => clearInterval(changing));
  appInsights.trackEvent({ name: 'queued' });
  await expect.poll(() => server.named('queued')).toBeDefined();
});
