import { createMeterProvider, ManualMetricReader } from 'spanlight/metrics';
import { expect } from 'vitest';
import { diagnosticsOf, test as base } from '../support/fixtures.js';
import { seeded } from '../support/random.js';

const test = base.extend({
  app: ({ load }, use) => use(load()),
  /** `metered(options)` gives a meter, and a `collect` for the points of each metric by name. */
  metered: ({ app }, use) =>
    use((options) => {
      const reader = new ManualMetricReader({ temporality: options?.temporality });
      const provider = createMeterProvider(app, { ...options, readers: [reader] });
      const collect = async () => {
        const metrics = (await reader.collect()).scopeMetrics.flatMap((scope) => scope.metrics);
        return Object.fromEntries(metrics.map(({ descriptor, dataPoints }) => [descriptor.name, dataPoints]));
      };
      return { provider, meter: provider.getMeter('shop', '1'), collect };
    }),
});

const valuesOf = (points = []) => points.map(({ value }) => value);

test('views select by wildcard, type and meter, and one instrument may feed several', async ({ metered }) => {
  const { provider, meter, collect } = metered({
    views: [
      { instrumentName: 'HTTP.?.*', aggregation: 'drop' },
      {
        instrumentName: 'wait',
        name: 'wait.total',
        aggregation: 'sum',
        excludeAttributeKeys: ['user'],
        attributes: { tier: 'web' },
      },
      {
        instrumentType: 'HISTOGRAM',
        meterName: 'sh*',
        meterVersion: '1',
        aggregation: 'lastValue',
        attributeKeys: [],
      },
      { meterName: 'noisy', aggregation: 'drop' },
      { instrumentUnit: 'By', aggregation: 'histogram', boundaries: [10] },
    ],
  });
  for (const name of ['http.a.calls', 'httpXa.calls', 'http.ab.calls']) meter.createCounter(name).add(1);
  provider.getMeter('noisy').createCounter('noise').add(1);
  for (const [value, user] of [
    [3, 'a'],
    [4, 'b'],
  ])
    meter.createHistogram('wait').record(value, { user, page: 'x' });
  meter.createCounter('sent', { unit: 'By' }).add(11);

  const metrics = await collect();
  expect(Object.keys(metrics)).toEqual(['httpXa.calls', 'http.ab.calls', 'wait.total', 'wait', 'sent']);
  expect(
    [...metrics['wait.total'], ...metrics.wait].map(({ value, attributes }) => [value, attributes]),
  ).toEqual([
    [7, { page: 'x', tier: 'web' }],
    [4, {}],
  ]);
  expect(metrics.sent[0].value).toEqual({
    count: 1,
    sum: 11,
    min: 11,
    max: 11,
    buckets: { boundaries: [10], counts: [0, 1] },
  });
});

test('mistakes in views, names and values are named, and cost nothing else', async ({ app, metered }) => {
  const views = [
    { instrumentName: 'h*', name: 'renamed', boundaries: [5, 1, 1, NaN] },
    { instrumentName: 'height' },
  ];
  const { meter, collect } = metered({ views, maxInstruments: 3 });
  const height = meter.createHistogram('height');
  for (const value of [NaN, '7', -1, 2]) height.record(value, null);
  meter.createCounter('9 lives').add(1);
  meter.createGauge('9 lives');
  meter.createCounter('fourth').add(1);

  const metrics = await collect();
  expect(meter.createHistogram('HEIGHT')).toBe(height);
  expect(Object.keys(metrics)).toEqual(['height', '9 lives']);
  expect(metrics.height[0].value.buckets).toEqual({ boundaries: [1, 5], counts: [0, 1, 0] });
  expect(diagnosticsOf(app).join()).toMatch(
    /renames nothing.*must be finite.*count it twice.*"NaN".*"7".*negative.*no valid instrument name.*another kind.*maxInstruments/,
  );
});

test('series beyond the cap are counted in one overflow series, and delta frees their places', async ({
  app,
  metered,
}) => {
  const { meter, collect } = metered({ cardinalityLimit: 3, temporality: 'delta' });
  const counter = meter.createCounter('visits');
  for (let user = 0; user < 10000; user++) counter.add(1, { user });
  counter.add(1, { user: 0 });

  expect((await collect()).visits.map(({ attributes, value }) => [attributes, value])).toEqual([
    [{ user: 0 }, 2],
    [{ user: 1 }, 1],
    [{ 'otel.metric.overflow': true }, 9998],
  ]);
  expect(diagnosticsOf(app)).toEqual([expect.stringContaining('cardinalityLimit of 3')]);
  counter.add(1, { user: 7 });
  expect((await collect()).visits).toMatchObject([{ attributes: { user: 7 } }]);
});

test('a sampled span leaves an exemplar in each bucket, for one collection', async ({ app, metered }) => {
  const { meter, collect } = metered({ views: [{ attributeKeys: ['page'], boundaries: [10] }] });
  const wait = meter.createHistogram('wait');
  wait.record(1, { page: 'a' });
  const { traceId, spanId } = app.startActiveSpan('load', (span) => {
    for (const value of [2, 3, 50]) wait.record(value, { page: 'a', user: 'ann' });
    return span.spanContext();
  });

  const exemplarOf = (value) => ({
    value,
    traceId,
    spanId,
    filteredAttributes: { user: 'ann' },
    time: expect.any(Array),
  });
  expect((await collect()).wait[0].exemplars).toEqual([exemplarOf(3), exemplarOf(50)]);
  expect((await collect()).wait[0].exemplars).toEqual([]);
});

test.for([
  ['always_on', 2],
  ['trace_based', 1],
  ['always_off', 0],
])('the exemplar filter %s keeps %i', async ([exemplarFilter, count], { app, metered }) => {
  const { meter, collect } = metered({ exemplarFilter });
  meter.createCounter('calls').add(1, { traced: false });
  app.startActiveSpan('load', () => meter.createCounter('calls').add(1, { traced: true }));
  expect((await collect()).calls.flatMap(({ exemplars }) => exemplars)).toHaveLength(count);
});

test('an observed counter gives differences through absences and restarts', async ({ metered }) => {
  const { meter, collect } = metered({ temporality: 'delta' });
  const totals = [10, 15, undefined, 18, 4];
  const callback = (result) => totals[0] && result.observe(totals[0]);
  const bytes = meter.createObservableCounter('bytes');
  bytes.addCallback(callback);
  bytes.addCallback(callback);
  const seen = [];
  for (; totals.length; totals.shift()) seen.push(valuesOf((await collect()).bytes));

  expect(seen).toEqual([[10], [5], [], [3], [4]]);
  bytes.removeCallback(callback);
  totals.push(9);
  expect(await collect()).toEqual({});
});

test('a collection that is overtaken counts nothing twice', async ({ metered }) => {
  const { meter, collect } = metered({ temporality: 'delta' });
  const releases = [];
  let total = 0;
  meter.createObservableCounter('bytes').addCallback((result) => {
    result.observe((total += 10));
    if (total === 10) return new Promise((resolve) => releases.push(resolve));
  });
  const slow = collect();
  const fast = await collect();
  releases[0]();

  expect([fast, await slow, await collect()].map(({ bytes }) => valuesOf(bytes))).toEqual([[20], [], [10]]);
});

test('callbacks that throw, reject or overstep leave the others alone', async ({ app, metered }) => {
  const { meter, collect } = metered();
  const [heat, load] = [meter.createObservableGauge('heat'), meter.createObservableGauge('load')];
  heat.addCallback(() => JSON.parse('{'));
  heat.addCallback(() => Promise.reject(new Error('rejected')));
  const batch = (result) => [heat, load].forEach((observable) => result.observe(observable, -3));
  meter.addBatchObservableCallback(batch, [heat]);

  expect(await collect()).toEqual({ heat: [expect.objectContaining({ value: -3 })] });
  expect(diagnosticsOf(app)).toHaveLength(3);
  meter.removeBatchObservableCallback(batch, [heat]);
  expect(await collect()).toEqual({});
});

test('deltas add up to the cumulative point, and their periods join', async ({ app }) => {
  const random = seeded(62);
  const readers = [new ManualMetricReader({ temporality: 'delta' }), new ManualMetricReader()];
  const histogram = createMeterProvider(app, { readers }).getMeter('shop').createHistogram('wait');
  const pointOf = async (reader) => (await reader.collect()).scopeMetrics[0].metrics[0].dataPoints[0];
  const values = [];
  const deltas = [];
  const totals = [];
  for (let round = 0; round < 20; round++) {
    for (const value of random.list(1 + random.int(20), () => random.pick([0, 5, 25, random.int(12000)]))) {
      histogram.record(value);
      values.push(value);
    }
    deltas.push(await pointOf(readers[0]));
    totals.push(await pointOf(readers[1]));
  }

  const sum = (list) => list.reduce((a, b) => a + b, 0);
  const { boundaries } = totals[0].value.buckets;
  const counts = [...boundaries, Infinity].map(
    (upper, index) => values.filter((value) => value <= upper && !(value <= boundaries[index - 1])).length,
  );
  expect(totals.at(-1).value).toEqual({
    count: values.length,
    sum: sum(values),
    min: Math.min(...values),
    max: Math.max(...values),
    buckets: { boundaries, counts },
  });
  expect(counts.map((_, bucket) => sum(deltas.map(({ value }) => value.buckets.counts[bucket])))).toEqual(
    counts,
  );
  expect(deltas.slice(1).map(({ startTime }) => startTime)).toEqual(
    deltas.slice(0, -1).map(({ endTime }) => endTime),
  );
  expect(totals.at(-1).startTime).toEqual(totals[0].startTime);
});
