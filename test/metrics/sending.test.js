import {
  AggregationTemporalityPreference,
  OTLPMetricExporter,
} from '@opentelemetry/exporter-metrics-otlp-http';
import { createMeterProvider, PeriodicMetricReader } from 'spanlight/metrics';
import { OtlpChannel } from 'spanlight/otlp';
import { ConsoleExporter } from 'spanlight/testing';
import { expect } from 'vitest';
import { pointsOf } from '../otel/otlp.js';
import { test as base } from '../support/fixtures.js';

const test = base.extend({
  both: ({ load, server }, use) =>
    use((config) => load({ extensions: [new OtlpChannel({ url: server.url })], ...config })),
});

const sentOf = (server, name) =>
  server
    .dataOf('Metric')
    .map(({ metrics }) => metrics[0])
    .filter((metric) => metric.name === name);

test.for([
  ['delta', [6, 4], [12, 100]],
  ['cumulative', [6, 10], [12, 112]],
])(
  'with %s for OTLP, Application Insights gets each measurement once',
  async ([temporality, counts, sums], { both, server }) => {
    const app = both({ samplingPercentage: 0.001 });
    const meter = createMeterProvider(app, { temporality }).getMeter('shop');
    const [orders, wait, open] = [
      meter.createCounter('orders'),
      meter.createHistogram('wait'),
      meter.createUpDownCounter('open'),
    ];
    let total = 0;
    meter.createObservableCounter('bytes').addCallback((result) => result.observe((total += 5)));
    for (const value of [1, 2, 3]) {
      orders.add(value, { plan: 'pro' });
      wait.record(2 * value);
      open.add(value);
    }
    await app.flush();
    await app.flush();
    orders.add(4, { plan: 'pro' });
    wait.record(100);
    open.add(-1);
    await app.flush();

    const valuesOf = (name) => sentOf(server, name).map(({ value }) => value);
    const otlpOf = (name) =>
      pointsOf(server)
        .filter((point) => point.name === name)
        .map((point) => point.asDouble ?? point.sum);
    expect(['orders', 'bytes', 'open'].map(valuesOf)).toEqual([
      [6, 4],
      [5, 5, 5],
      [6, 6, 5],
    ]);
    expect(sentOf(server, 'wait')).toMatchObject([
      { value: 12, count: 3, min: 2, max: 6, stdDev: Math.sqrt(8 / 3) },
      { value: 100, count: 1, min: 100, max: 100, stdDev: 0 },
    ]);
    expect(server.dataOf('Metric')[0].properties).toEqual({ plan: 'pro' });
    expect(server.envelopes.filter(({ sampleRate }) => sampleRate)).toEqual([]);
    expect([otlpOf('orders'), otlpOf('wait')]).toEqual([counts, sums]);
  },
);

test('without Application Insights, an unchanged cumulative total is sent again', async ({
  both,
  server,
}) => {
  const app = both({ connectionString: undefined });
  createMeterProvider(app, { temporality: 'cumulative' }).getMeter('shop').createHistogram('wait').record(3);
  await app.flush();
  await app.flush();

  const [first, second] = pointsOf(server);
  expect(first).toMatchObject({ count: 1, sum: 3, aggregationTemporality: 2 });
  expect({ ...second, timeUnixNano: first.timeUnixNano }).toEqual(first);
  expect(BigInt(second.timeUnixNano)).toBeGreaterThan(BigInt(first.timeUnixNano));
});

test('an initializer scrubs and drops points for both back ends', async ({ both, server }) => {
  const app = both();
  app.addTelemetryInitializer(
    ({ baseData }) => delete baseData.properties.email && baseData.name !== 'secret',
  );
  const meter = createMeterProvider(app).getMeter('shop');
  app.startActiveSpan('work', () =>
    ['orders', 'secret'].forEach((name) => meter.createCounter(name).add(1, { email: 'ann@a.test' })),
  );
  await app.flush();

  expect(pointsOf(server)).toMatchObject([{ name: 'orders', exemplars: [{ asDouble: 1 }] }]);
  expect(server.posts.map(({ body }) => body).join()).not.toMatch(/ann@|secret/);
});

test('measurements wait for consent, and are forgotten without it', async ({ load, server }) => {
  const app = load({ consent: 'pending' });
  const printed = [];
  const readers = [
    new PeriodicMetricReader({ exporter: new ConsoleExporter((entry) => printed.push(entry)) }),
  ];
  const orders = createMeterProvider(app, { readers }).getMeter('shop').createCounter('orders');
  orders.add(100);
  app.setConsent('denied');
  orders.add(10);
  app.setConsent('pending');
  orders.add(1);
  expect([await app.flush(), printed]).toEqual([false, []]);

  app.setConsent('granted');
  expect(await app.flush()).toBe(true);
  expect(printed).toMatchObject([{ metric: 'orders', points: [{ value: 1 }] }]);
  expect(sentOf(server, 'orders')).toMatchObject([{ value: 1 }]);
});

test('the official exporter gets the temporality that it asks for, and a last collection', async ({
  load,
  server,
}) => {
  const exporter = new OTLPMetricExporter({
    url: `${server.url}/v1/metrics`,
    temporalityPreference: AggregationTemporalityPreference.DELTA,
  });
  const provider = createMeterProvider(load(), {
    readers: [new PeriodicMetricReader({ exporter, exportIntervalMillis: 10 })],
  });
  const wait = provider.getMeter('shop').createHistogram('wait');
  wait.record(1);
  await expect.poll(() => pointsOf(server)).toHaveLength(1);
  wait.record(2);

  expect(await provider.shutdown()).toBe('success');
  expect(pointsOf(server)).toMatchObject(
    [1, 2].map((sum) => ({ name: 'wait', sum, count: 1, aggregationTemporality: 1 })),
  );
});

test('a flush reports an exporter that fails', async ({ load }) => {
  const exporter = { export: (_metrics, done) => done({ code: 1 }) };
  const provider = createMeterProvider(load(), { readers: [new PeriodicMetricReader({ exporter })] });
  provider.getMeter('shop').createCounter('orders').add(1);
  expect(await provider.forceFlush()).toBe('failure');
});
