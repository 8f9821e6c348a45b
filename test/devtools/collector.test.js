import { once } from 'node:events';
import { get } from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { envelope, nanos, otlpSpan, test, TRACE_ID, traceRequest } from './support.js';

const names = (items) => items.map(({ name }) => name);
const event = (name, properties, tags) => envelope('Event', { name, properties }, tags);

test('envelopes arrive as an array, as lines, and gzipped with or without the header', async ({ dev }) => {
  const json = (name) => JSON.stringify(event(name));
  await dev.post('/v2/track', [event('array')]);
  await dev.post('/v2.1/track', `${json('line 1')}\n${json('line 2')}`);
  await dev.post('/v2/track', gzipSync(json('gzip')), { 'Content-Encoding': 'gzip' });
  await dev.post('//v2/track', gzipSync(json('beacon')));
  expect(names(await dev.items('kind=event'))).toEqual(['array', 'line 1', 'line 2', 'gzip', 'beacon']);
});

test('a bad envelope is rejected with the reason, and the others are kept', async ({ dev }) => {
  const deep = JSON.stringify(event('deep')).replace(
    '{',
    `{"extra":${'['.repeat(50000)}${']'.repeat(50000)},`,
  );
  const bad = envelope('RemoteDependency', { name: 'slow', duration: 12 });
  const response = await dev.post(
    '/v2/track',
    `[${JSON.stringify(event('good'))},${JSON.stringify(bad)},${deep}]`,
  );

  expect(response.status).toBe(206);
  expect((await response.json()).errors.map(({ index }) => index)).toEqual([1, 2]);
  expect(await dev.items()).toMatchObject([
    { kind: 'event', name: 'good' },
    {
      kind: 'rejected',
      name: 'slow',
      reason: expect.stringContaining('duration must be'),
      raw: { iKey: bad.iKey },
    },
    { kind: 'rejected', name: 'deep' },
  ]);
});

test('a bad OTLP record makes a partial success', async ({ dev }) => {
  const response = await dev.post(
    '/v1/traces',
    traceRequest([
      otlpSpan(1, 'good', 0, 5, { traceId: TRACE_ID.toUpperCase() }),
      otlpSpan(2, 'base64', 0, 5, { traceId: 'W47/95gDgQPSabYzgT/GDA==' }),
      otlpSpan(3, 'backwards', 5, 0),
      otlpSpan(4, 'bare', 0, 5, { attributes: [{ key: 'a', value: 'text' }] }),
    ]),
  );
  expect(await response.json()).toEqual({
    partialSuccess: { rejectedSpans: '3', errorMessage: 'traceId must be 32 hexadecimal digits' },
  });
  expect(await dev.items()).toMatchObject([
    { kind: 'span', traceId: TRACE_ID, duration: 5 },
    { kind: 'rejected', name: 'base64' },
    { kind: 'rejected', reason: 'endTimeUnixNano is before startTimeUnixNano' },
    { kind: 'rejected', reason: expect.stringContaining('stringValue') },
  ]);
});

const tooLarge = Buffer.alloc(8 * 2 ** 20 + 1, ' ');
const bigResource = { attributes: [{ key: 'a', value: { stringValue: 'x'.repeat(20000) } }] };

test.for([
  ['text that is no JSON', '{oops', {}, 400, 'JSON'],
  ['another signal', { resourceLogs: [] }, {}, 400, 'resourceSpans'],
  ['gRPC', 'binary', { 'Content-Type': 'application/grpc' }, 415, 'http/json'],
  ['another encoding', '{}', { 'Content-Encoding': 'br' }, 415, '"br"'],
  ['broken gzip', '{}', { 'Content-Encoding': 'gzip' }, 400, 'not valid gzip'],
  ['a large body', tooLarge, {}, 413, 'larger than 8 MiB'],
  ['a body that inflates', gzipSync(tooLarge), { 'Content-Encoding': 'gzip' }, 413, 'once decompressed'],
  ['too many records', traceRequest(Array(20001).fill({})), {}, 413, 'at most 20000'],
  ['a large resource', { resourceSpans: [{ resource: bigResource }] }, {}, 400, 'A resource must be at most'],
])('%s is refused, and shown as rejected', async ([, body, headers, status, cause], { dev }) => {
  const response = await dev.post('/v1/traces', body, headers);
  const { message } = await response.json();
  expect([response.status, message]).toEqual([status, expect.stringContaining(cause)]);
  expect(await dev.items()).toMatchObject([{ kind: 'rejected', reason: message }]);
});

test('a web vital is recognized in both protocols', async ({ dev }) => {
  const name = 'browser.web_vital';
  const values = [
    { key: 'name', value: { stringValue: 'cls' } },
    { key: 'value', value: { doubleValue: 0.3 } },
    { key: 'rating', value: { stringValue: 'poor' } },
  ];
  const logRecords = [{ eventName: name, timeUnixNano: nanos(0), body: { kvlistValue: { values } } }];
  await dev.post('/v1/logs', { resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
  await dev.post(
    '/v2/track',
    envelope('Event', { name, properties: { name: 'LCP', rating: 'good' }, measurements: { value: 900 } }),
  );
  expect(await dev.items('kind=vital')).toMatchObject([
    { name: 'CLS', metric: { value: 0.3, rating: 'poor' } },
    { name: 'LCP', metric: { value: 900, unit: 'ms', rating: 'good' } },
  ]);
});

test('a web vital is recognized with its fields as attributes, and an error names its type once', async ({
  dev,
}) => {
  const attribute = (key, value) => ({ key, value });
  const logRecords = [
    {
      eventName: 'browser.web_vital',
      body: { stringValue: '{"element":"img"}' },
      attributes: [
        attribute('browser.web_vital.name', { stringValue: 'lcp' }),
        attribute('browser.web_vital.value', { doubleValue: 900 }),
      ],
    },
    {
      eventName: 'exception',
      attributes: [
        attribute('exception.type', { stringValue: 'TypeError' }),
        attribute('exception.message', { stringValue: 'TypeError: x' }),
      ],
    },
  ];
  await dev.post('/v1/logs', { resourceLogs: [{ scopeLogs: [{ logRecords }] }] });
  expect(await dev.items()).toMatchObject([
    { kind: 'vital', name: 'LCP', metric: { value: 900 } },
    { kind: 'error', name: 'TypeError: x' },
  ]);
});

test('the query route filters, and names a mistake', async ({ dev }) => {
  await dev.post('/v2/track', [
    event('Signed up', { plan: 'pro' }),
    event('Signed out', { plan: 'free' }, { 'ai.operation.id': TRACE_ID }),
    envelope('Message', { message: 'hello', severityLevel: 'Warning' }),
  ]);
  const [first] = await dev.items();
  const found = async (query) => names(await dev.items(query));

  expect(await found('kind=log,error')).toEqual(['hello']);
  expect(await found('q=signed+PLAN%3Dpro')).toEqual(['Signed up']);
  expect(await found('q=warn')).toEqual(['hello']);
  expect(await found(`traceId=${TRACE_ID}`)).toEqual(['Signed out']);
  expect(await found(`after=${first.id}`)).toEqual(['Signed out', 'hello']);
  expect(await found('limit=1')).toEqual(['hello']);
  for (const [query, cause] of [
    ['kind=spans', '"spans"'],
    ['limit=-1', '"-1"'],
    ['name=a', '"name"'],
  ]) {
    const response = await fetch(`${dev.url}/api/items?${query}`);
    expect([response.status, (await response.json()).message]).toEqual([400, expect.stringContaining(cause)]);
  }
});

test('only a loopback Host is served', async ({ dev }) => {
  async function statusFor(host) {
    const [response] = await once(get(`${dev.url}/api/items`, { headers: { host } }), 'response');
    return response.resume().statusCode;
  }
  const hosts = [
    'localhost:1',
    '127.0.0.1',
    'shop.example',
    'localhost.shop.example',
    '127.0.0.1.shop.example',
  ];
  expect(await Promise.all(hosts.map(statusFor))).toEqual([200, 200, 403, 403, 403]);
});

test('a page on another origin can post, but neither read nor clear', async ({ dev, open, server }) => {
  const page = await open(`${server.url}/blank`);
  const outcomes = await page.evaluate(
    async ([url, body]) => {
      const outcome = (path, init) =>
        fetch(url + path, init).then(
          ({ status }) => status,
          () => 'blocked',
        );
      const headers = { 'Content-Type': 'application/json', 'X-Key': '1' };
      navigator.sendBeacon(`${url}/v2/track`, new Blob([body], { type: 'application/json' }));
      return [
        await outcome('/v2/track', { method: 'POST', headers, body }),
        await outcome('/api/items'),
        await outcome('/api/items', { method: 'DELETE' }),
      ];
    },
    [dev.url, JSON.stringify(event('posted'))],
  );
  expect(outcomes).toEqual([200, 'blocked', 'blocked']);
  await expect.poll(async () => names(await dev.items())).toEqual(['posted', 'posted']);
  expect((await fetch(`${dev.url}/api/items`, { headers: { Origin: server.url } })).status).toBe(403);
});
