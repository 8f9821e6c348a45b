import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import protobufjs from 'protobufjs';
import { OtlpChannel, protobuf } from 'spanlight/otlp';
import { expect } from 'vitest';
import { sizeOf } from '../bench/sizes.js';
import { test } from '../devtools/support.js';
import { bundle } from '../support/bundle.js';
import { diagnosticsOf } from '../support/fixtures.js';
import { seeded } from '../support/random.js';
import { spansOf } from './otlp.js';
import { trackSeeded } from './seeded-telemetry.js';

// The last OpenTelemetry packages with code generated from the .proto files come with Genkit's receiver.
const exporter = createRequire(import.meta.url).resolve('@opentelemetry/exporter-trace-otlp-proto');
const { collector } = createRequire(exporter)('@opentelemetry/otlp-transformer/build/src/generated/root.js')
  .opentelemetry.proto;
const REQUESTS = {
  traces: collector.trace.v1.ExportTraceServiceRequest,
  logs: collector.logs.v1.ExportLogsServiceRequest,
  metrics: collector.metrics.v1.ExportMetricsServiceRequest,
};
const Response = collector.trace.v1.ExportTraceServiceResponse;
const Status = protobufjs
  .parse('syntax = "proto3"; message Status { int32 code = 1; string message = 2; }')
  .root.lookupType('Status');
const HEADERS = { 'Content-Type': 'application/x-protobuf' };

const plain = (Type, message) => Type.toObject(message, { longs: String, bytes: String });

/** Takes protobuf under `/proto`. It answers with the `[status, body]` in `replies`, and then with success. */
function receive(server, ...replies) {
  const receiver = {
    url: `${server.url}/proto`,
    otlp: { traces: [], logs: [], metrics: [] },
    types: new Set(),
  };
  for (const [signal, Request] of Object.entries(REQUESTS)) {
    server.serve(`/proto/v1/${signal}`, async (request, response) => {
      const decoded = plain(Request, Request.decode(await buffer(request)));
      const [status, body] = replies.shift() ?? [200];
      receiver.types.add(request.headers['content-type']);
      if (status === 200) receiver.otlp[signal].push(decoded);
      response.writeHead(status, HEADERS).end(body);
    });
  }
  return receiver;
}

/** OTLP/JSON as protobuf.js would have it: ids in Base64, and numbers that JSON spells out as numbers. */
function asProtobufJs(key, value) {
  if (/^(trace|span|parentSpan)Id$/.test(key)) return Buffer.from(value, 'hex').toString('base64');
  return key === 'doubleValue' ? Number(value) : value;
}

test.for([1, 2, 3])('another library decodes what the JSON says, seed %i', async (seed, { load, server }) => {
  const receiver = receive(server);
  const app = load({
    connectionString: undefined,
    maxBatchSizeInBytes: 1e8,
    extensions: [
      new OtlpChannel({ url: server.url }),
      new OtlpChannel({ url: receiver.url, encoding: protobuf, identifier: 'Protobuf' }),
    ],
  });
  trackSeeded(app, seed, 30);
  expect(await app.flush()).toBe(true);

  expect([...receiver.types]).toEqual(['application/x-protobuf']);
  expect(spansOf(server)).toHaveLength(30);
  for (const [signal, Request] of Object.entries(REQUESTS)) {
    const posts = server.posts.filter(({ path }) => path === `/v1/${signal}`);
    const fromJson = posts.map(({ body }) =>
      plain(Request, Request.fromObject(JSON.parse(body, asProtobufJs))),
    );
    expect(receiver.otlp[signal]).toEqual(fromJson);
  }
});

// A count above 127 and a long message both make bytes that are not UTF-8.
const LONG = 'é'.repeat(70);

test.for([
  ['fetch', 2],
  ['XHR', 1],
])(
  '%s retries, and reads a partial success and a refusal, where eval is forbidden',
  async ([, transport], { open, server }) => {
    const receiver = receive(
      server,
      [503],
      [200, Response.encode({ partialSuccess: { rejectedSpans: 130, errorMessage: LONG } }).finish()],
      [400, Status.encode({ code: 3, message: `bad ${LONG}` }).finish()],
      [401, 'Sign in\nfirst'],
    );
    const page = await open({
      entries: ['spanlight', 'spanlight/otlp'],
      headers: { 'Content-Security-Policy': "default-src 'self' data:" },
      config: { connectionString: undefined, transports: transport, maxBatchSizeInBytes: 1e6 },
      setup: `config.extensions = [new Spanlight.OtlpChannel({ url: '/proto', encoding: Spanlight.protobuf })]`,
    });
    const { stats, messages } = await page.evaluate(async () => {
      for (const count of [1, 0, 1, 1]) {
        for (let index = 0; index < count; index++) appInsights.startSpan('span').end();
        await appInsights.flush();
      }
      return {
        stats: appInsights.getStats(),
        messages: appInsights.core.logger.history.map(({ message }) => message),
      };
    });

    expect(spansOf(receiver)).toHaveLength(1);
    expect(stats).toMatchObject({ tracked: 3, dropped: { NonRetryableStatus: 3 } });
    expect(messages.map((message) => message.split('answered ')[1])).toEqual([
      `200. It rejected 1 of 1 records. ${LONG}`,
      `400. bad ${LONG}`,
      '401. Sign in first',
    ]);
  },
);

test('a partial success is counted', async ({ load, server }) => {
  const { url } = receive(server, [
    200,
    Response.encode({ partialSuccess: { rejectedSpans: 130 } }).finish(),
  ]);
  const app = load({
    connectionString: undefined,
    extensions: [new OtlpChannel({ url, encoding: protobuf })],
  });
  for (let index = 0; index < 140; index++) app.startSpan('span').end();
  await app.flush();

  expect(app.getStats()).toEqual({ tracked: 140, sent: 10, held: 0, dropped: { NonRetryableStatus: 130 } });
});

test('what a page stored under JSON, the next sends as protobuf, and also as it is left', async ({
  open,
  server,
}) => {
  const receiver = receive(server);
  const page = await open({
    entries: ['spanlight', 'spanlight/otlp'],
    config: { connectionString: undefined, maxBatchInterval: 600_000 },
    setup: `
      var channel = new Spanlight.OtlpChannel({ url: '/proto', encoding: name ? Spanlight.protobuf : undefined });
      config.extensions = [channel];`,
  });
  await page.evaluate(() => {
    window.channel.pause();
    window.name = 'second';
    appInsights.startSpan('stored').end();
  });
  await page.reload();
  await page.evaluate(() => appInsights.flush().then(() => void appInsights.startSpan('last').end()));
  await page.goto(`${server.url}/blank`);

  await expect.poll(() => spansOf(receiver).map(({ name }) => name)).toEqual(['stored', 'last']);
});

test('an encoding that is not the export is named, and JSON is sent', async ({ load, server }) => {
  const app = load({ extensions: [new OtlpChannel({ url: server.url, encoding: 'protobuf' })] });
  app.startSpan('span').end();
  await app.flush();

  expect(spansOf(server)).toHaveLength(1);
  expect(diagnosticsOf(app)).toEqual([expect.stringContaining('must be the export protobuf')]);
});

test('it costs at most 2,500 bytes, and nothing unless it is imported', async () => {
  const source = (names) =>
    `export { ApplicationInsights } from 'spanlight'; export { ${names} } from 'spanlight/otlp';`;

  expect(
    (await sizeOf(source('OtlpChannel, protobuf'))) - (await sizeOf(source('OtlpChannel'))),
  ).toBeLessThan(2500);
  expect(await bundle(source('OtlpChannel'), { format: 'esm' })).not.toMatch(/x-protobuf|fixed64/);
});

test('spanlight dev shows the same for protobuf as for JSON', async ({ dev, load, server }) => {
  const app = load({
    connectionString: undefined,
    maxBatchSizeInBytes: 1e8,
    extensions: [
      new OtlpChannel({ url: server.url }),
      new OtlpChannel({ url: dev.url, encoding: protobuf, enableGzip: true, identifier: 'Protobuf' }),
    ],
  });
  trackSeeded(app, 4, 15);
  expect(await app.flush()).toBe(true);
  const shown = async () => {
    const items = await dev.items('limit=1000');
    await fetch(`${dev.url}/api/items`, { method: 'DELETE' });
    // `raw` differs, since JSON may write an integer as a number or as text.
    return items.map((item) => JSON.stringify({ ...item, id: undefined, raw: undefined })).sort();
  };
  const fromProtobuf = await shown();
  for (const { path, body } of server.posts) await dev.post(path, body);

  expect(fromProtobuf.length).toBeGreaterThanOrEqual(15 * 6);
  expect(fromProtobuf).toEqual(await shown());
});

test('spanlight dev answers in protobuf, and bounds what it decodes', async ({ dev }) => {
  const post = async (body, Type) => {
    const response = await dev.post('/v1/traces', Buffer.from(body), HEADERS);
    const reply = plain(Type, Type.decode(new Uint8Array(await response.arrayBuffer())));
    return [response.status, response.headers.get('Content-Type'), reply];
  };
  const request = (span) =>
    REQUESTS.traces.encode({ resourceSpans: [{ scopeSpans: [{ spans: [span] }] }] }).finish();
  const nested = (depth) => (depth ? { arrayValue: { values: [nested(depth - 1)] } } : {});
  const refused = (cause) => [400, 'application/x-protobuf', { message: expect.stringContaining(cause) }];
  const deep = request({ attributes: [{ key: 'deep', value: nested(35) }] });

  expect(await post(request({ name: 'no ids' }), Response)).toEqual([
    200,
    'application/x-protobuf',
    { partialSuccess: { rejectedSpans: '1', errorMessage: expect.stringContaining('is required') } },
  ]);
  expect(await post(deep, Status)).toEqual(refused('nested more than 64'));
  expect(await post(deep.subarray(0, 20), Status)).toEqual(refused('cut off'));
  expect(await post([0x08, 0x01], Status)).toEqual(refused('resourceSpans has the wrong wire type'));
  expect(await post(Buffer.alloc(2_000_002, Buffer.from([0x10, 0])), Status)).toEqual(
    refused('1000000 fields'),
  );

  const { int } = seeded(5);
  const valid = request({
    name: 'span',
    attributes: [{ key: 'list', value: nested(2) }],
    events: [{ name: 'e' }],
  });
  for (let round = 0; round < 50; round++) {
    const damaged = Buffer.from(valid);
    damaged[int(damaged.length)] = int(256);
    expect([200, 400]).toContain((await dev.post('/v1/traces', damaged, HEADERS)).status);
  }
});
