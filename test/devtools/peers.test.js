import { context, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { createLoggerProvider } from 'spanlight/logs';
import { createMeterProvider } from 'spanlight/metrics';
import { OtlpChannel } from 'spanlight/otlp';
import { expect } from 'vitest';
import { bundle } from '../support/bundle.js';
import { test } from './support.js';

const resource = resourceFromAttributes({ 'service.name': 'api' });

test('the Application Insights SDK sends to the printed connection string', async ({ dev, open, server }) => {
  server.serve(
    '/incumbent.js',
    await bundle(`export * from '@microsoft/applicationinsights-web';`, { globalName: 'Incumbent' }),
  );
  const page = await open(
    server.serve('/app', '<!doctype html><title>App</title><script src="/incumbent.js"></script>'),
  );
  await page.evaluate(async (connectionString) => {
    const sdk = new window.Incumbent.ApplicationInsights({
      config: {
        connectionString,
        maxBatchInterval: 50,
        featureOptIn: { SdkStats: { mode: 2 } },
        extensionConfig: { AppInsightsCfgSyncPlugin: { blkCdnCfg: true, cfgUrl: '' } },
      },
    });
    sdk.loadAppInsights();
    sdk.trackPageView({ name: 'Home' });
    sdk.trackEvent({ name: 'clicked' }, { plan: 'pro', seats: 3 });
    sdk.trackTrace({ message: 'careful', severityLevel: 2 });
    sdk.trackMetric({ name: 'load', average: 4.5 });
    sdk.trackException({ exception: new TypeError('broken') });
    await fetch('/api/500');
  }, dev.connectionString);

  const containing = (fields) => expect.objectContaining(fields);
  await expect.poll(dev.items).toEqual(
    expect.arrayContaining([
      containing({ kind: 'pageview', name: 'Home' }),
      containing({ kind: 'event', name: 'clicked', attributes: { plan: 'pro', seats: 3 } }),
      containing({ kind: 'log', name: 'careful', level: 'warn' }),
      containing({ kind: 'metric', name: 'load', metric: containing({ value: 4.5 }) }),
      containing({
        kind: 'error',
        name: expect.stringMatching(/^TypeError.*broken/),
        stack: expect.stringContaining(' at '),
      }),
      containing({
        kind: 'span',
        failed: true,
        status: '500',
        spanId: expect.stringMatching(/^[\da-f]{16}$/),
      }),
    ]),
  );
  expect(await dev.items('kind=rejected')).toEqual([]);
});

test.for(['none', 'gzip'])(
  "OpenTelemetry's trace exporter, with compression %s",
  async (compression, { dev }) => {
    const exporter = new OTLPTraceExporter({ url: `${dev.url}/v1/traces`, compression });
    const provider = new BasicTracerProvider({
      resource,
      spanProcessors: [new BatchSpanProcessor(exporter)],
    });
    const tracer = provider.getTracer('orders');
    const root = tracer.startSpan('GET /orders', { kind: SpanKind.SERVER });
    const { traceId, spanId } = root.spanContext();
    const attributes = { rows: 3, ratio: 0.5, cached: false, tables: ['a', 'b'] };
    const child = tracer.startSpan(
      'query',
      { attributes, links: [{ context: root.spanContext() }] },
      trace.setSpan(context.active(), root),
    );
    child.addEvent('retry', { attempt: 2 }).recordException(new RangeError('too many'));
    child.setStatus({ code: SpanStatusCode.ERROR, message: 'gave up' }).end();
    root.end();
    await provider.shutdown();

    expect(await dev.items()).toMatchObject([
      {
        name: 'query',
        traceId,
        parentId: spanId,
        failed: true,
        status: 'gave up',
        attributes,
        events: [{ name: 'retry', attributes: { attempt: 2 } }, { name: 'exception' }],
        links: [{ traceId, spanId }],
      },
      {
        kind: 'error',
        name: 'RangeError: too many',
        parentId: child.spanContext().spanId,
        stack: expect.stringContaining('peers.test.js'),
      },
      {
        name: 'GET /orders',
        spanId,
        type: 'server',
        service: 'api',
        context: { 'otel.scope.name': 'orders' },
      },
    ]);
  },
);

test("OpenTelemetry's log and metric exporters", async ({ dev }) => {
  const exporter = new OTLPLogExporter({ url: `${dev.url}/v1/logs` });
  const logs = new LoggerProvider({ resource, processors: [new BatchLogRecordProcessor({ exporter })] });
  logs.getLogger('app').emit({ body: 'disk is low', severityNumber: 13, attributes: { free: 5 } });
  logs.getLogger('app').emit({ eventName: 'signed.up', body: { plan: 'pro' } });
  await logs.shutdown();

  const reader = new PeriodicExportingMetricReader({
    exporter: new OTLPMetricExporter({ url: `${dev.url}/v1/metrics` }),
  });
  const metrics = new MeterProvider({ resource, readers: [reader] });
  metrics.getMeter('app').createCounter('orders').add(2, { shop: 'north' });
  const histogram = metrics
    .getMeter('app')
    .createHistogram('wait', { unit: 'ms', advice: { explicitBucketBoundaries: [20] } });
  for (const value of [10, 30, 50]) histogram.record(value);
  await metrics.shutdown();

  expect(await dev.items()).toMatchObject([
    { kind: 'log', name: 'disk is low', level: 'warn', attributes: { free: 5 }, service: 'api' },
    { kind: 'event', name: 'signed.up', attributes: { plan: 'pro' } },
    { kind: 'metric', name: 'orders', type: 'sum', metric: { value: 2 }, attributes: { shop: 'north' } },
    { name: 'wait', metric: { value: 30, unit: 'ms', count: 3, min: 10, max: 50, buckets: [1, 2] } },
  ]);
});

test('Spanlight gives the same spans and links by either protocol', async ({ dev, load }) => {
  const sdk = load({
    connectionString: dev.connectionString,
    extensions: [new OtlpChannel({ url: dev.url })],
  });
  const { traceId, spanId } = sdk.startActiveSpan('checkout', (span) => {
    sdk.startSpan('pay', { links: [{ context: span.spanContext(), attributes: { why: 'retry' } }] }).end();
    return span.spanContext();
  });
  await sdk.flush();

  const pay = {
    name: 'pay',
    traceId,
    parentId: spanId,
    links: [{ traceId, spanId, attributes: { why: 'retry' } }],
  };
  expect(await dev.items('q=retry')).toMatchObject([pay, pay]);
  expect(await dev.items()).toHaveLength(4);
});

test("Spanlight's logs and metrics read the same by either protocol", async ({ dev, load }) => {
  const sdk = load({
    connectionString: dev.connectionString,
    extensions: [new OtlpChannel({ url: dev.url })],
  });
  const logger = createLoggerProvider(sdk).getLogger('shop');
  logger.emit({ severityNumber: 13, body: 'Stock is low' });
  logger.emit({ severityNumber: 17, body: 'Payment failed', exception: new Error('declined') });
  logger.emitEvent('cart.paid', { body: { total: 49.9 } });
  const histogram = createMeterProvider(sdk).getMeter('shop').createHistogram('wait');
  for (const value of [10, 30, 50]) histogram.record(value);
  await sdk.flush();

  for (const expected of [
    { kind: 'log', name: 'Stock is low', level: 'warn' },
    { kind: 'error', name: 'Error: declined', stack: expect.stringContaining('peers.test.js') },
    { kind: 'event', name: 'cart.paid', attributes: { total: 49.9 } },
    { kind: 'metric', name: 'wait', metric: { value: 30, count: 3, min: 10, max: 50 } },
  ]) {
    expect(await dev.items(`kind=${expected.kind}`)).toMatchObject([expected, expected]);
  }
});
