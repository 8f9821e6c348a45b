import {
  AlwaysOnSampler,
  fetchInstrumentation,
  ParentBasedSampler,
  TraceIdRatioBasedSampler,
} from 'spanlight';
import { createLoggerProvider } from 'spanlight/logs';
import { OtlpChannel } from 'spanlight/otlp';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';

const ratio = (share) => new TraceIdRatioBasedSampler(share);
const parentBased = (share, more) => new ParentBasedSampler({ root: ratio(share), ...more });
const ratesIn = ({ envelopes }) =>
  Object.fromEntries(
    envelopes.map(({ data, sampleRate }) => [data.baseData.name ?? data.baseType, sampleRate]),
  );

/** Ids of traces that every ratio keeps. */
const keptIds = {
  generateTraceId: () => '0000000a'.repeat(4),
  generateSpanId: () => Math.random().toString(16).slice(2, 10).padStart(16, '1'),
};

function checkout(app, attributes) {
  return app.startActiveSpan('checkout', { attributes }, async (span) => {
    span.addEvent('step');
    span.recordException(new Error('no cart'));
    app.trackEvent({ name: 'unsampled' });
    await app.startActiveSpan('pay', () => fetch(app.config.endpointUrl.replace('/v2/track', '/api/200')));
  });
}

test.for([
  ['a ratio sampler', { sampler: ratio(0.07) }, {}],
  ['a ratio sampler at the root', { sampler: parentBased(0.07) }, {}],
  [
    'a child that is always kept',
    { sampler: parentBased(0.07, { localParentSampled: new AlwaysOnSampler() }) },
    {},
  ],
  ['a wider ratio for children', { sampler: parentBased(0.07, { localParentSampled: ratio(0.5) }) }, {}],
  ['microsoft.sample_rate', {}, { 'microsoft.sample_rate': 7 }],
])(
  '%s gives its rate to all that shares the fate of the span',
  async ([, traceCfg, attributes], { load, server }) => {
    const app = load({
      instrumentations: [fetchInstrumentation],
      traceCfg: { ...traceCfg, idGenerator: keptIds },
    });
    await checkout(app, attributes);
    await app.flush();
    expect(ratesIn(server)).toEqual({
      checkout: 7,
      MessageData: 7,
      ExceptionData: 7,
      pay: 7,
      [`GET ${server.url}/api/200`]: 7,
      unsampled: undefined,
    });
  },
);

test('a request outside any span has the rate of the sampler that kept it', async ({ open, server }) => {
  const page = await open({
    setup: 'config.traceCfg = { sampler: new Spanlight.TraceIdRatioBasedSampler(0.25) }',
  });
  await page.evaluate(async () => {
    appInsights.getTraceCtx().traceId = '0000000a'.repeat(4);
    await fetch('/api/200');
  });
  await expect
    .poll(() => page.evaluate(() => appInsights.flush()).then(() => server.ofKind('RemoteDependency')))
    .toMatchObject([{ sampleRate: 25 }]);
});

test.for([0, -5, 250, 'many'])('a microsoft.sample_rate of %j is no rate', async (rate, { load, server }) => {
  const app = load();
  app.startSpan('a', { attributes: { 'microsoft.sample_rate': rate } }).end();
  await app.flush();
  expect(ratesIn(server)).toEqual({ a: undefined });
});

test('with samplingPercentage, the rates still add up to the true count', async ({ load, server }) => {
  const random = seeded(3);
  const hex = (length) => Array.from({ length }, () => random.int(16).toString(16)).join('');
  const idGenerator = { generateTraceId: () => hex(32), generateSpanId: () => hex(16) };
  const app = load({ samplingPercentage: 40, traceCfg: { sampler: ratio(0.5), idGenerator } });
  for (let count = 0; count < 4000; count++) app.startSpan('a').end();
  await app.flush();
  expect(new Set(server.envelopes.map(({ sampleRate }) => sampleRate))).toEqual(new Set([20]));
  expect((server.envelopes.length * 5) / 4000).toBeCloseTo(1, 0.7);
});

test('a marked span and a kept error are not sampled again', async ({ load, server }) => {
  const app = load({
    samplingPercentage: 1e-9,
    samplingKeepsErrors: true,
    traceCfg: { sampler: ratio(0.5), idGenerator: keptIds },
  });
  app.startSpan('marked').setAttribute('microsoft.sample_rate', 10).end();
  app.startSpan('failed').setStatus({ code: 2 }).end();
  app.startSpan('plain').end();
  await app.flush();
  expect(ratesIn(server)).toEqual({ marked: 10, failed: 50 });
});

test("Azure's attributes change nothing in OTLP", async ({ load, server }) => {
  const app = load({ channels: [[new OtlpChannel({ url: server.url })]] });
  const attributes = { 'microsoft.custom_event.name': 'paid' };
  createLoggerProvider(app).getLogger('shop').emit({ body: 'hello', attributes });
  app
    .startSpan('GET', {
      kind: 1,
      attributes: { 'http.request.method': 'GET', 'url.full': 'https://shop.test/a' },
    })
    .end();
  await app.flush();
  const [record] = server.otlp.logs[0].resourceLogs[0].scopeLogs[0].logRecords;
  expect(record).toMatchObject({
    body: { stringValue: 'hello' },
    attributes: [{ key: 'microsoft.custom_event.name' }],
  });
  expect(record.eventName).toBeUndefined();
  expect(server.otlp.traces[0].resourceSpans[0].scopeSpans[0].spans[0].name).toBe('GET');
});
