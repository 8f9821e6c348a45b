/* global expect, test */
const { ApplicationInsights, SimpleSpanProcessor } = require('spanlight');
const { loadLazily } = require('spanlight/lazy');
const { InMemoryExporter } = require('spanlight/testing');
const { createLoggerProvider, SimpleLogRecordProcessor } = require('spanlight/logs');
const entries = require('./entries.json');
const settings = require('./settings.json');

const host = typeof document === 'undefined' ? 'node' : 'jsdom';

test.each(Object.keys(entries))('%s has all its exports', (entry) => {
  expect(Object.keys(require(entry)).sort()).toEqual(entries[entry]);
});

test('spans and logs have their parents', async () => {
  const [spans, logs] = [new InMemoryExporter(), new InMemoryExporter()];
  const sdk = new ApplicationInsights({
    config: {
      connectionString: settings.connectionString,
      traceCfg: { spanProcessors: [new SimpleSpanProcessor(spans)] },
    },
  }).loadAppInsights();
  const provider = createLoggerProvider(sdk, { processors: [new SimpleLogRecordProcessor(logs)] });
  const parent = await sdk.startActiveSpan(`${settings.name} in ${host}`, async () => {
    await new Promise((resolve) => setTimeout(resolve));
    sdk.startSpan('child').end();
    provider.getLogger('shop').emit({ body: 'paid' });
    return sdk.getActiveSpan().spanContext().spanId;
  });
  // Jest 27 hides Node's `fetch`, so only jsdom has a way to send.
  if (host === 'jsdom') expect(await sdk.flush()).toBe(true);
  await sdk.unload(true, undefined, 200);
  expect(spans.items.find(({ name }) => name === 'child').parentSpanContext.spanId).toBe(parent);
  expect(logs.items[0].spanContext.spanId).toBe(parent);
});

test('the lazy object hands over', async () => {
  const spans = new InMemoryExporter();
  const traceCfg = { spanProcessors: [new SimpleSpanProcessor(spans)] };
  const config = { connectionString: settings.connectionString, traceCfg };
  const telemetry = loadLazily(async () => ({
    default: new ApplicationInsights({ config }).loadAppInsights(),
  }));
  const sdk = await telemetry.startActiveSpan('early', () => {
    telemetry.startSpan('early child').end();
    return telemetry.load();
  });
  await sdk.unload(true, undefined, 200);
  expect(spans.items.map(({ name }) => name)).toEqual(['early child', 'early']);
  expect(spans.items[0].parentSpanContext.spanId).toBe(spans.items[1].spanContext().spanId);
});
