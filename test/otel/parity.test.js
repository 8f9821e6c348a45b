// The same scenarios run through the official SDK and through Spanlight, both behind the official API.
// The OTLP that each posts is compared field by field.

import {
  context,
  createTraceState,
  metrics,
  ROOT_CONTEXT,
  SpanKind,
  SpanStatusCode,
  trace,
  ValueType,
} from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import {
  AggregationTemporalityPreference,
  OTLPMetricExporter,
} from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import * as sdkLogs from '@opentelemetry/sdk-logs';
import * as sdkMetrics from '@opentelemetry/sdk-metrics';
import * as sdkTrace from '@opentelemetry/sdk-trace-base';
import { createResource } from 'spanlight';
import { ApplicationInsights } from 'spanlight/lite';
import { createLoggerProvider } from 'spanlight/logs';
import { createMeterProvider } from 'spanlight/metrics';
import { registerOpenTelemetry } from 'spanlight/otel';
import { OtlpChannel } from 'spanlight/otlp';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';
import { logsOf, pointsOf, spansOf } from './otlp.js';

const RESOURCE = { 'service.name': 'shop', 'service.version': '1.2', replicas: 3 };
const schemaUrl = 'https://opentelemetry.io/schemas/1.30.0';
const LIMITS = { attributeCountLimit: 8, attributeValueLengthLimit: 400 };
const SPAN_LIMITS = {
  ...LIMITS,
  eventCountLimit: 3,
  linkCountLimit: 2,
  attributePerEventCountLimit: 3,
  attributePerLinkCountLimit: 3,
};
const REMOTE = {
  traceId: 'a1'.repeat(16),
  spanId: 'b2'.repeat(8),
  traceFlags: 1,
  isRemote: true,
  traceState: createTraceState('vendor=x'),
};

const at = (micros) => [1700000000, micros * 1000];

function idGenerator() {
  const counter =
    (length, count = 0) =>
    () =>
      (++count).toString(16).padStart(length, '0');
  return { generateTraceId: counter(32), generateSpanId: counter(16) };
}

function startOfficial({ url }, temporality) {
  const resource = resourceFromAttributes(RESOURCE, { schemaUrl });
  const tracers = new sdkTrace.BasicTracerProvider({
    resource,
    idGenerator: idGenerator(),
    spanLimits: SPAN_LIMITS,
    spanProcessors: [new sdkTrace.BatchSpanProcessor(new OTLPTraceExporter({ url: `${url}/v1/traces` }))],
  });
  const loggers = new sdkLogs.LoggerProvider({
    resource,
    logRecordLimits: LIMITS,
    processors: [
      new sdkLogs.BatchLogRecordProcessor({ exporter: new OTLPLogExporter({ url: `${url}/v1/logs` }) }),
    ],
  });
  const temporalityPreference = AggregationTemporalityPreference[temporality.toUpperCase()];
  const { AggregationType, createAllowListAttributesProcessor } = sdkMetrics;
  const meters = new sdkMetrics.MeterProvider({
    resource,
    readers: [
      new sdkMetrics.PeriodicExportingMetricReader({
        exporter: new OTLPMetricExporter({ url: `${url}/v1/metrics`, temporalityPreference }),
      }),
    ],
    views: [
      { instrumentName: 'debug.*', aggregation: { type: AggregationType.DROP } },
      {
        instrumentName: 'clicks',
        name: 'ui.clicks',
        description: 'By page',
        attributesProcessors: [createAllowListAttributesProcessor(['page'])],
      },
      {
        instrumentName: 'size',
        aggregation: {
          type: AggregationType.EXPLICIT_BUCKET_HISTOGRAM,
          options: { boundaries: [10, 20], recordMinMax: false },
        },
      },
      { instrumentName: 'users', aggregationCardinalityLimit: 3 },
    ],
  });
  const all = [tracers, loggers, meters];
  const callAll = (method) => () => Promise.all(all.map((provider) => provider[method]()));
  return { tracers, loggers, meters, flush: callAll('forceFlush'), stop: callAll('shutdown') };
}

function startSpanlight({ url }, temporality) {
  const app = new ApplicationInsights({
    config: {
      resource: createResource({ attributes: RESOURCE, schemaUrl, defaults: false }),
      traceCfg: { idGenerator: idGenerator(), spanLimits: SPAN_LIMITS },
      extensions: [new OtlpChannel({ url })],
    },
  }).loadAppInsights();
  const views = [
    { instrumentName: 'debug.*', aggregation: 'drop' },
    { instrumentName: 'clicks', name: 'ui.clicks', description: 'By page', attributeKeys: ['page'] },
    { instrumentName: 'size', boundaries: [10, 20], recordMinMax: false },
    { instrumentName: 'users', cardinalityLimit: 3 },
  ];
  registerOpenTelemetry(app, {
    loggerProvider: createLoggerProvider(app, { limits: LIMITS }),
    meterProvider: createMeterProvider(app, { temporality, views }),
  });
  return {
    tracers: trace.getTracerProvider(),
    loggers: logs,
    meters: metrics,
    flush: () => app.flush(),
    stop: () => app.unload(),
  };
}

/** Runs `scenario` on each SDK, and shuts it down. The official one is done before Spanlight takes the globals. */
async function runBoth({ server, otherServer }, scenario, temporality = 'cumulative') {
  for (const [start, target] of [
    [startOfficial, otherServer],
    [startSpanlight, server],
  ]) {
    const sdk = start(target, temporality);
    await Promise.resolve(sdk).then(scenario).finally(sdk.stop);
  }
}

/**
 * A request as protobuf reads it: a field at its default is no field, and neither attributes nor metrics
 * have an order. The official SDK also repeats `schemaUrl` inside `resource`, where OTLP has no such field.
 */
function asProtobuf(requests, isLeftOut = () => false) {
  const isPresenceKept = (key) => /Value$|^as(Int|Double)$|^(sum|min|max|\d+)$/.test(key);
  return JSON.parse(JSON.stringify(requests), (key, value) => {
    if (key === 'resource') delete value.schemaUrl;
    if (key === 'attributes') value.sort((a, b) => a.key.localeCompare(b.key));
    if (key === 'metrics') value.sort((a, b) => a.name.localeCompare(b.name));
    const isDefault = !value || (typeof value === 'object' && !Object.keys(value).length);
    return isLeftOut(key) || (isDefault && !isPresenceKept(key)) ? undefined : value;
  });
}

test('traces', async ({ server, otherServer }) => {
  const error = Object.assign(new TypeError('no cart'), {
    stack: 'TypeError: no cart\n    at pay (https://a.test/app.js:1:2)',
  });
  await runBoth({ server, otherServer }, ({ tracers }) => {
    const tracer = tracers.getTracer('checkout', '2.0', { schemaUrl });
    const attributes = {
      text: 'é',
      empty: '',
      zero: 0,
      half: 0.5,
      no: false,
      list: [1, 2],
      'http.request.method': 'GET',
      'url.path': '/cart',
    };
    const request = tracer.startSpan(
      'GET',
      { kind: SpanKind.SERVER, attributes, startTime: at(1) },
      trace.setSpanContext(ROOT_CONTEXT, REMOTE),
    );
    const under = trace.setSpan(ROOT_CONTEXT, request);

    const query = tracers.getTracer('db').startSpan(
      'query',
      {
        kind: SpanKind.CLIENT,
        startTime: at(20),
        links: [{ context: REMOTE, attributes: { why: 'retry' } }],
      },
      under,
    );
    query.addEvent('row', { index: 1 }, at(25)).addLink({ context: request.spanContext() });
    query.recordException(error, at(30));
    query.setStatus({ code: SpanStatusCode.ERROR, message: 'no cart' }).end(at(1234));

    for (const kind of [SpanKind.PRODUCER, SpanKind.CONSUMER])
      tracer
        .startSpan('queue', { kind, startTime: new Date(1700000000005) }, under)
        .updateName('orders')
        .end(1700000000007);

    const crowded = tracer.startSpan('limits', { root: true, startTime: at(3) }, under);
    for (let index = 0; index < 10; index++) {
      crowded.setAttribute(`key${index}`, 'x'.repeat(100 * index));
      crowded
        .addEvent(`event${index}`, { a: 1, b: 2, c: 3, d: 4 }, at(index))
        .addLink({ context: REMOTE, attributes: { index } });
    }
    crowded.setStatus({ code: SpanStatusCode.OK }).setStatus({ code: SpanStatusCode.ERROR }).end(at(999999));

    tracer.startSpan('unsampled', {}, trace.setSpanContext(ROOT_CONTEXT, { ...REMOTE, traceFlags: 0 })).end();
    request.end(at(5000));
  });

  expect(spansOf(server)).toHaveLength(5);
  expect(asProtobuf(server.otlp.traces)).toEqual(asProtobuf(otherServer.otlp.traces));
});

test('logs', async ({ server, otherServer }) => {
  const exception = Object.assign(new RangeError('too far'), {
    stack: 'RangeError: too far\n    at f (a.js:1:2)',
  });
  await runBoth({ server, otherServer }, ({ loggers }) => {
    const logger = loggers.getLogger('cart', '1', { schemaUrl, attributes: { team: 'web' } });
    const emit = (record) => logger.emit({ timestamp: at(7), observedTimestamp: at(9), ...record });
    for (let severityNumber = 0; severityNumber <= 24; severityNumber++)
      emit({ severityNumber, body: `level ${severityNumber}` });
    for (const body of [
      '',
      0,
      1.5,
      false,
      [1, 'a', [true]],
      { a: { b: [1, null] } },
      new Uint8Array([0, 255, 7]),
      undefined,
    ]) {
      emit({ body, severityText: 'Notice' });
      emit({ body, eventName: 'cart.changed', severityNumber: 10, attributes: { nested: { deep: [1] } } });
    }
    emit({ body: 'in a trace', context: trace.setSpanContext(context.active(), REMOTE) });
    emit({
      body: 'unsampled',
      context: trace.setSpanContext(context.active(), { ...REMOTE, traceFlags: 0 }),
    });
    emit({ body: 'failed', severityNumber: 18, exception, attributes: { order: 7 } });
    emit({ eventName: 'exception', attributes: { 'exception.message': 'only a message' } });
    emit({
      attributes: Object.fromEntries(
        Array.from({ length: 10 }, (_, index) => [`key${index}`, 'x'.repeat(100 * index)]),
      ),
    });
    loggers
      .getLogger('other')
      .emit({ body: 'elsewhere', timestamp: new Date(1700000000001), observedTimestamp: 1700000000002 });
  });

  expect(logsOf(server)).toHaveLength(47);
  expect(asProtobuf(server.otlp.logs)).toEqual(asProtobuf(otherServer.otlp.logs));
});

test.for(['cumulative', 'delta'])(
  '%s metrics over three collections',
  async (temporality, { server, otherServer }) => {
    const scenario = async ({ meters, flush }) => {
      const random = seeded(26);
      const meter = meters.getMeter('shop', '3', { schemaUrl });
      const orders = meter.createCounter('orders', {
        unit: '{order}',
        description: 'Placed',
        valueType: ValueType.INT,
      });
      const [clicks, users, dropped] = ['clicks', 'users', 'debug.calls'].map((name) =>
        meter.createCounter(name),
      );
      const open = meter.createUpDownCounter('open');
      const [latency, size] = [
        meter.createHistogram('latency', { unit: 'ms' }),
        meter.createHistogram('size'),
      ];
      const advised = meter.createHistogram('advised', { advice: { explicitBucketBoundaries: [1, 2.5] } });
      const heat = meter.createGauge('heat');
      let round = 0;
      meter
        .createObservableCounter('bytes')
        .addCallback((result) => result.observe(100 * (round + 1) ** 2, { way: 'in' }));
      const batch = [meter.createObservableUpDownCounter('queued'), meter.createObservableGauge('memory')];
      meter.addBatchObservableCallback(async (result) => {
        await null;
        for (const observable of batch) result.observe(observable, 5 - 4 * round);
      }, batch);

      for (; ; round++) {
        for (let index = 0; index < 30; index++) {
          const attributes = { page: round ? 'a' : ['a', 'b'][index % 2], button: index % 3 };
          orders.add(random.int(5) + 0.5, index % 2 ? { x: 1, y: 2 } : { y: 2, x: 1 });
          for (const counter of [clicks, dropped]) counter.add(random.int(8) / 4, attributes);
          users.add(1, { user: index % 6 });
          open.add(random.int(9) - 4);
          for (const histogram of [latency, size, advised])
            histogram.record(random.pick([0, 1, 2.5, 10, 10.5, 750, 20000]));
          heat.record(random.int(40) - 10, { room: 'a' });
        }
        orders.add(-1);
        latency.record(-1);
        if (round === 2) return;
        await flush();
      }
    };
    await runBoth({ server, otherServer }, scenario, temporality);

    // Each SDK reads its own clock. The metrics tests check the times.
    const withoutTimes = (target) => asProtobuf(target.otlp.metrics, (key) => key.endsWith('UnixNano'));
    expect(server.otlp.metrics).toHaveLength(3);
    expect(new Set(pointsOf(server).map(({ name }) => name)).size).toBe(11);
    expect(withoutTimes(server)).toEqual(withoutTimes(otherServer));
  },
);
