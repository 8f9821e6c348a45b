import { createResource } from 'spanlight';
import { OtlpChannel, protobuf } from 'spanlight/otlp';
import { describe, expect, onTestFinished } from 'vitest';
import { logsOf, pointsOf, spansOf } from '../otel/otlp.js';
import { trackSeeded } from '../otel/seeded-telemetry.js';
import { diagnosticsOf, test as base } from '../support/fixtures.js';
import { startCollector } from './programs.js';

const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's dependencies from its first parameter.
  collector: async ({}, use) => {
    const collector = await startCollector();
    await use(collector);
    await collector.close();
  },

  /** `shop(encoding, options)` gives a page that sends only to the Collector. `page.posts` has what it sent as. */
  shop: ({ open, collector }, use) =>
    use(async (encoding, options) => {
      const page = await open({
        entries: ['spanlight', 'spanlight/otlp', 'spanlight/logs', 'spanlight/metrics'],
        config: { connectionString: undefined, maxBatchInterval: 600_000 },
        setup: `
          config.resource = Spanlight.createResource({ serviceName: 'shop' });
          config.extensions = [new Spanlight.OtlpChannel({
            ...${JSON.stringify({ url: collector.url, ...options })},
            encoding: Spanlight.${encoding === 'protobuf' ? 'protobuf' : 'none'},
          })];`,
      });
      page.posts = new Set();
      page.on('request', (request) => {
        const { 'content-type': type, 'content-encoding': compression = 'plain' } = request.headers();
        if (request.method() === 'POST') page.posts.add(`${type} ${compression}`);
      });
      return page;
    }),
});

/** Runs in the page. */
function trackOneOfEach(name) {
  appInsights.startSpan(name).end();
  appInsights.trackTrace({ message: name });
  appInsights.trackMetric({ name, average: 1 });
}

const namesIn = (collector) => [
  spansOf(collector).map(({ name }) => name),
  logsOf(collector).map(({ body }) => body),
  pointsOf(collector).map(({ name }) => name),
];

const ENCODINGS = ['json', 'protobuf'];

describe.runIf(process.env.SPANLIGHT_FULL)('the OpenTelemetry Collector', () => {
  test.for(ENCODINGS.flatMap((encoding) => ['plain', 'gzip'].map((compression) => [encoding, compression])))(
    'decodes all three signals from a page, as %s, %s',
    async ([encoding, compression], { shop, collector }) => {
      const page = await shop(encoding, { enableGzip: compression === 'gzip' });
      const { traceId, spanId, isFlushed } = await page.evaluate(async () => {
        const meter = Spanlight.createMeterProvider(appInsights).getMeter('till');
        const logger = Spanlight.createLoggerProvider(appInsights).getLogger('till');
        const attributes = {
          text: 'é😀',
          count: -3,
          price: 1.5,
          tags: ['a'],
          digest: new Uint8Array([0, 255]),
        };
        const context = appInsights.startActiveSpan(
          'pay',
          { attributes, kind: 2, startTime: 1.8e12 },
          (span) => {
            span.addEvent('retry', { attempt: 2 }).setStatus({ code: 2, message: 'declined' });
            logger.emit({ severityNumber: 13, body: { card: { valid: false } } });
            meter.createCounter('orders').add(2.5);
            meter.createHistogram('wait', { advice: { explicitBucketBoundaries: [1, 10] } }).record(5);
            span.end(1.8e12 + 250);
            return span.spanContext();
          },
        );
        return { traceId: context.traceId, spanId: context.spanId, isFlushed: await appInsights.flush() };
      });
      await expect.poll(() => namesIn(collector).map(({ length }) => length)).toEqual([1, 1, 2]);

      const resource = { 'service.name': 'shop' };
      expect(isFlushed).toBe(true);
      expect([...page.posts]).toEqual([`application/${encoding.replace('proto', 'x-proto')} ${compression}`]);
      expect(spansOf(collector)).toMatchObject([
        {
          resource,
          traceId,
          spanId,
          name: 'pay',
          kind: 3,
          startTimeUnixNano: '1800000000000000000',
          endTimeUnixNano: '1800000000250000000',
          attributes: { text: 'é😀', count: '-3', price: 1.5, tags: ['a'], digest: 'AP8=' },
          events: [{ name: 'retry', attributes: [{ key: 'attempt', value: { intValue: '2' } }] }],
          status: { code: 2, message: 'declined' },
        },
      ]);
      expect(logsOf(collector)).toMatchObject([
        {
          resource,
          scope: { name: 'till' },
          traceId,
          spanId,
          severityNumber: 13,
          body: { card: { valid: false } },
        },
      ]);
      expect(pointsOf(collector)).toMatchObject([
        { resource, name: 'orders', type: 'sum', isMonotonic: true, asDouble: 2.5 },
        { name: 'wait', count: '1', sum: 5, bucketCounts: ['0', '1', '0'], explicitBounds: [1, 10] },
      ]);
    },
  );

  test.for(ENCODINGS)(
    'gets what a page holds as it is left, as %s',
    async (encoding, { shop, collector, server }) => {
      const page = await shop(encoding, { enableGzip: true });
      await page.evaluate(trackOneOfEach, 'last');
      await page.goto(`${server.url}/blank`);

      await expect.poll(() => namesIn(collector)).toEqual([['last'], ['last'], ['last']]);
    },
  );

  test.for(ENCODINGS)(
    'gets each item once across its restart, as %s',
    async (encoding, { shop, collector }) => {
      const page = await shop(encoding);
      const send = async (name) => {
        await page.evaluate(trackOneOfEach, name);
        return page.evaluate(() => appInsights.flush());
      };
      expect(await send('before')).toBe(true);
      await collector.stop();
      expect(await send('stored')).toBe(false);
      await page.reload();
      expect(await send('waiting')).toBe(false);
      await collector.start();
      await expect.poll(() => page.evaluate(() => appInsights.flush())).toBe(true);
      await collector.stop();

      expect(namesIn(collector).map((names) => names.sort())).toEqual(
        Array(3).fill(['before', 'stored', 'waiting']),
      );
    },
  );

  test('decodes the same from JSON and from protobuf', async ({ load, collector }) => {
    const other = await startCollector();
    onTestFinished(other.close);
    const extensions = [
      new OtlpChannel({ url: collector.url }),
      new OtlpChannel({ url: other.url, encoding: protobuf, identifier: 'Protobuf' }),
    ];
    const app = load({ connectionString: undefined, extensions });
    trackSeeded(app, 2, 200);
    await expect.poll(() => app.flush()).toBe(true);
    await Promise.all([collector.stop(), other.stop()]);

    const recordsIn = ({ otlp }) => [spansOf, logsOf, pointsOf].map((recordsOf) => recordsOf({ otlp }));
    const [fromJson, fromProtobuf] = [collector, other].map(recordsIn);
    // Batches end at other places in the two, and a batch groups the points of each metric.
    for (const [, , points] of [fromJson, fromProtobuf])
      points.sort((one, next) => one.name.localeCompare(next.name));
    expect(fromJson[0]).toHaveLength(200);
    expect(fromProtobuf).toEqual(fromJson);
  });

  test.for(ENCODINGS)(
    'has its reason for a refusal reported, in %s',
    async (encoding, { load, collector }) => {
      const options = { encoding: encoding === 'protobuf' ? protobuf : undefined };
      const channel = new OtlpChannel({
        url: collector.url,
        headers: { 'Content-Encoding': 'gzip' },
        ...options,
      });
      const app = load({ connectionString: undefined, extensions: [channel] });
      app.trackTrace({ message: 'not gzipped after all' });
      await app.flush();

      expect(diagnosticsOf(app)).toEqual([expect.stringMatching(/answered 400\. .*gzip: invalid header/)]);
    },
  );

  test(
    'gets 100,000 spans from 20 senders at once, none lost or doubled',
    { timeout: 300_000 },
    async ({ load, collector }) => {
      const [senders, each] = [20, 5000];
      const send = async (_, sender) => {
        const options = { encoding: sender % 2 ? protobuf : undefined, enableGzip: sender % 4 < 2 };
        const app = load({
          connectionString: undefined,
          resource: createResource({ serviceName: `sender ${sender}` }),
          // A request that timed out on a slow machine would rightly be sent again.
          extensions: [new OtlpChannel({ url: collector.url, requestTimeoutMs: 300_000, ...options })],
        });
        for (let index = 0; index < each; index++) {
          app.startSpan(String(index)).end();
          if (index % 100 === 0) await new Promise(setImmediate);
        }
        await expect.poll(() => app.flush(), { timeout: 240_000 }).toBe(true);
        return app.getStats();
      };
      const stats = await Promise.all(Array.from({ length: senders }, send));
      await collector.stop();

      const received = spansOf(collector).map(({ resource, name }) => `${resource['service.name']} ${name}`);
      expect(stats).toEqual(Array(senders).fill({ tracked: each, sent: each, held: 0, dropped: {} }));
      expect([received.length, new Set(received).size]).toEqual([100_000, 100_000]);
    },
  );
});
