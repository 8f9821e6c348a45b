import { createResource, OTelSpanKind, SpanStatusCode } from 'spanlight';
import { OtlpChannel } from 'spanlight/otlp';
import { expect } from 'vitest';
import { diagnosticsOf, test as base } from '../support/fixtures.js';
import { seeded } from '../support/random.js';
import { attributesOf, logsOf, pointsOf, spansOf } from './otlp.js';

const test = base.extend({
  app: ({ load, server }, use) => use(load({ extensions: [new OtlpChannel({ url: server.url })] })),
});

const TRACE_ID = '0af7651916cd43dd8448eb211c80319c';
const SPAN_ID = 'b7ad6b7169203331';

test('one span reaches both back ends, with typed attributes in OTLP', async ({ load, server }) => {
  const resource = createResource({ serviceName: 'shop', schemaUrl: 'https://example.test/1' });
  const app = load({ resource, extensions: [new OtlpChannel({ url: server.url })] });
  const attributes = {
    'http.request.method': 'GET',
    'url.full': 'https://a.test/x',
    items: 3,
    ratio: 0.5,
    tags: ['a'],
  };
  app.trace.getTracer('cart', '2').startSpan('load', { kind: OTelSpanKind.CLIENT, attributes }).end();

  expect(await app.flush()).toBe(true);
  expect(spansOf(server)).toMatchObject([
    {
      name: 'load',
      kind: 3,
      attributes,
      scope: { name: 'cart', version: '2' },
      resource: { 'service.name': 'shop' },
    },
  ]);
  expect(server.otlp.traces[0].resourceSpans[0].schemaUrl).toBe('https://example.test/1');
  expect(server.named('GET /x').tags['ai.cloud.role']).toBe('shop');
  expect(server.named('GET /x').data.baseData.id).toBe(spansOf(server)[0].spanId);
});

test('events, messages and metrics become log records and data points', async ({ app, server }) => {
  app.startActiveSpan('checkout', () => {
    app.trackEvent({ name: 'paid', properties: { plan: 'pro' }, measurements: { total: 9.5 } }, { items: 2 });
    app.trackTrace({ message: 'slow', severityLevel: 2 });
  });
  app.trackMetric({ name: 'queue', average: 4 }, { lane: 'a' });
  app.trackMetric({ name: 'wait', average: 4, sampleCount: 3, min: 1, max: 9 });
  await app.flush();

  const [{ traceId, spanId }] = spansOf(server);
  expect(logsOf(server)).toMatchObject([
    {
      eventName: 'paid',
      traceId,
      spanId,
      attributes: { 'event.name': 'paid', plan: 'pro', total: 9.5, items: 2 },
    },
    { body: 'slow', severityNumber: 13, severityText: 'WARN', traceId, spanId },
  ]);
  expect(pointsOf(server)).toMatchObject([
    { name: 'queue', type: 'gauge', asDouble: 4, attributes: { lane: 'a' } },
    {
      name: 'wait',
      type: 'histogram',
      count: 3,
      sum: 12,
      min: 1,
      max: 9,
      bucketCounts: [3],
      aggregationTemporality: 1,
    },
  ]);
});

test('an event whose data is its body keeps the two apart, and names its session and user', async ({
  app,
  server,
}) => {
  app.addTelemetryInitializer(
    (item) => void Object.assign(item.ext, { app: { sesId: 's1' }, user: { id: 'u1', authId: 'ann' } }),
  );
  app.core.track({
    name: 'Event',
    baseType: 'EventData',
    baseData: { name: 'browser.web_vital', properties: { 'url.full': 'https://a.test/' } },
    data: { name: 'lcp', value: 12.5 },
    otel: { dataIsBody: true },
  });
  await app.flush();

  const [log] = logsOf(server);
  expect(log.eventName).toBe('browser.web_vital');
  expect(log.body).toEqual({ name: 'lcp', value: 12.5 });
  expect(log.attributes).toEqual({
    'event.name': 'browser.web_vital',
    'url.full': 'https://a.test/',
    'session.id': 's1',
    'user.id': 'u1',
    'enduser.pseudo.id': 'u1',
    'enduser.id': 'ann',
  });
});

test('a dependency that was never a span follows the HTTP conventions if it has a URL', async ({
  app,
  server,
}) => {
  const track = (baseData) =>
    app.core.track({
      name: 'Dependency',
      baseType: 'RemoteDependencyData',
      baseData,
      ext: { trace: { traceID: TRACE_ID } },
    });
  const target = 'https://api.test/orders?token=abc';
  track({
    id: `|${TRACE_ID}.${SPAN_ID}.`,
    name: `POST ${target}`,
    target,
    startTime: new Date(1700000000000),
    duration: 12.5,
    responseCode: 503,
    success: false,
    properties: { HttpMethod: 'POST' },
  });
  track({ id: 'any', name: 'read cart', type: 'IndexedDB', target: 'shop', responseCode: 0, success: true });
  await app.flush();

  const [http, other] = spansOf(server);
  expect(http).toMatchObject({
    traceId: TRACE_ID,
    spanId: SPAN_ID,
    name: 'POST',
    kind: 3,
    status: { code: 2 },
    startTimeUnixNano: '1700000000000000000',
    endTimeUnixNano: '1700000000012500000',
  });
  expect(http.attributes).toEqual({
    'http.request.method': 'POST',
    'url.full': 'https://api.test/orders?token=REDACTED',
    'server.address': 'api.test',
    'server.port': 443,
    'http.response.status_code': 503,
    'error.type': '503',
  });
  expect(other).toMatchObject({ name: 'read cart', attributes: { 'dependency.type': 'IndexedDB' } });
  expect(other.spanId).toMatch(/^[\da-f]{16}$/);
});

test('what an initializer scrubs, renames or drops holds for OTLP too', async ({ app, server }) => {
  app.addTelemetryInitializer(({ baseData, tags }) => {
    tags['ai.cloud.role'] = 'storefront';
    delete baseData.properties?.email;
    if (baseData.name === 'GET /users/ann')
      Object.assign(baseData, { name: 'GET /users/:id', success: true });
    if (baseData.exceptions?.[0].message === 'noise') return false;
    if (baseData.exceptions) Object.assign(baseData.exceptions[0], { message: 'scrubbed', stack: '' });
  });
  const attributes = { 'http.request.method': 'GET', 'url.path': '/users/ann', email: 'ann@a.test' };
  const span = app.startSpan('load ann', { kind: OTelSpanKind.CLIENT, attributes });
  span.recordException(new Error('noise'));
  span.recordException(new TypeError('card 4111'));
  span.setStatus({ code: SpanStatusCode.ERROR }).end();
  await app.flush();

  const [{ name, status, events, resource }] = spansOf(server);
  expect({ name, status }).toEqual({ name: 'GET /users/:id', status: { code: 0 } });
  expect(resource['service.name']).toBe('storefront');
  expect(events.map((event) => attributesOf(event.attributes))).toEqual([
    { 'exception.type': 'TypeError', 'exception.message': 'scrubbed' },
  ]);
  expect(logsOf(server)).toEqual([]);
  expect(server.posts.map(({ body }) => body).join()).not.toMatch(/ann@|card 4111|noise|load ann/);
});

test('each resource and scope is written once in a request', async ({ app, server }) => {
  for (const name of ['a', 'b', 'a', 'b']) app.trace.getTracer(name).startSpan('work').end();
  await app.flush();

  const [{ resourceSpans }] = server.otlp.traces;
  expect(resourceSpans).toHaveLength(1);
  expect(resourceSpans[0].scopeSpans.map(({ scope, spans }) => [scope.name, spans.length])).toEqual([
    ['a', 2],
    ['b', 2],
  ]);
  expect(spansOf(server)[0].resource).toMatchObject({
    'service.name': 'unknown_service',
    'telemetry.sdk.name': 'spanlight',
  });
});

test('a metric without a value is refused by name, and costs nothing else', async ({ app, server }) => {
  app.trackMetric({ name: 'broken', average: NaN });
  app.trackMetric({ name: 'fine', average: 1 });
  await app.flush();

  expect(pointsOf(server).map(({ name }) => name)).toEqual(['fine']);
  expect(diagnosticsOf(app).join()).toContain('"broken" is NaN');
  expect(app.getStats('OtlpChannel')).toMatchObject({ sent: 1, dropped: { InvalidEvent: 1 } });
});

test('any value, name and scope gives a request that is valid OTLP', async ({ app, server }) => {
  const random = seeded(6);
  const cycle = {};
  cycle.self = cycle;
  const texts = ['', '[]', '"]}\n', '\ud800', '😀', '\\', '__proto__', 'a'];
  const leaves = [
    ...texts,
    0,
    -1.5,
    2 ** 70,
    NaN,
    -Infinity,
    true,
    null,
    undefined,
    10n,
    Symbol('s'),
    cycle,
    new Date(0),
    () => {},
  ];
  const value = (depth = 2) => {
    if (!depth || random.chance(0.6)) return random.pick(leaves);
    const values = random.list(random.int(3), () => value(depth - 1));
    return random.chance(0.5) ? values : Object.fromEntries(values.map((one) => [random.pick(texts), one]));
  };
  const bag = () => Object.fromEntries(random.list(3, () => [random.pick(texts), value()]));
  for (let round = 0; round < 200; round++) {
    app.config.resource = { attributes: bag(), schemaUrl: value() };
    app.trace
      .getTracer(value(), value())
      .startSpan(value(), { attributes: bag(), kind: value() })
      .addEvent(value(), bag())
      .end();
    app.trackEvent({ name: value(), properties: bag() }, bag());
    app.trackMetric({ name: value(), average: round, sampleCount: value(), min: value() }, bag());
  }
  await app.flush();

  const isText = (field) => typeof field === 'string' && field.isWellFormed();
  const isNumber = (field) => Number.isFinite(field) || /^(NaN|-?Infinity)$/.test(field);
  const rules = [
    [/^(name|key|stringValue|version|schemaUrl|eventName)$/, isText],
    [/^(intValue|kind|flags|count|severityNumber)$/, Number.isSafeInteger],
    [/^(doubleValue|asDouble|sum|min|max)$/, isNumber],
    [/UnixNano$/, (field) => /^\d{19}$/.test(field)],
  ];
  const faults = [];
  for (const { path, body } of server.posts.filter((post) => post.path.startsWith('/v1/'))) {
    JSON.parse(body, (key, field) => {
      if (field === null || rules.some(([keys, isValid]) => keys.test(key) && !isValid(field)))
        faults.push([path, key, field]);
      return field;
    });
  }
  expect(faults).toEqual([]);
  expect([spansOf(server).length, logsOf(server).length, pointsOf(server).length]).toEqual([200, 200, 200]);
});
