import { execFile } from 'node:child_process';
import { EventEmitter } from 'node:events';
import { promisify } from 'node:util';
import { context, createContextKey, metrics, propagation, ROOT_CONTEXT, trace } from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import { suppressTracing } from '@opentelemetry/core';
import { getBaggage, withBaggage } from 'spanlight';
import { registerOpenTelemetry } from 'spanlight/otel';
import { OtlpChannel } from 'spanlight/otlp';
import { expect } from 'vitest';
import { ROOT } from '../support/bundle.js';
import { diagnosticsOf, sleep, test as base } from '../support/fixtures.js';
import { logsOf, pointsOf, spansOf } from './otlp.js';

const test = base.extend({
  app: async ({ load, server }, use) => {
    const app = load({ extensions: [new OtlpChannel({ url: server.url })] });
    registerOpenTelemetry(app);
    await use(app);
  },
});

/** Each span's name, with that of its parent. */
function parentsOf(server) {
  const spans = spansOf(server);
  return Object.fromEntries(
    spans.map((span) => [span.name, spans.find(({ spanId }) => spanId === span.parentSpanId)?.name]),
  );
}

test('spans, logs and exemplars of both APIs nest in one trace', async ({ app, server }) => {
  await app.startActiveSpan('ours', () =>
    trace.getTracer('library').startActiveSpan('theirs', async (span) => {
      await sleep(1);
      expect(app.getActiveSpan()).toBe(span);
      app.startActiveSpan('ours again', (inner) => expect(trace.getActiveSpan()).toBe(inner));
      app.trackEvent({ name: 'tracked' });
      logs.getLogger('library').emit({ body: 'logged' });
      metrics.getMeter('library').createCounter('calls').add(1);
      span.end();
    }),
  );
  await app.flush();

  const { traceId, spanId } = spansOf(server).find(({ name }) => name === 'theirs');
  expect(parentsOf(server)).toEqual({ ours: undefined, theirs: 'ours', 'ours again': 'theirs' });
  expect(new Set(spansOf(server).map((span) => span.traceId)).size).toBe(1);
  expect([...logsOf(server), ...pointsOf(server)[0].exemplars]).toMatchObject(
    Array(3).fill({ traceId, spanId }),
  );
  expect(server.named('logged').tags['ai.operation.parentId']).toBe(spanId);
  expect(diagnosticsOf(app)).toEqual([]);
});

test('under the official API the caller ends a span, and records its errors', ({ app }) => {
  let started;
  const run = () =>
    trace.getTracer('library').startActiveSpan('open', (span) => {
      started = span;
      throw new Error('mine');
    });

  expect(run).toThrow('mine');
  expect(started).toMatchObject({ ended: false, events: [], status: { code: 0 } });
  expect(app.getActiveSpan()).toBeNull();
});

test('the context API keeps its promises', ({ app }) => {
  const given = ROOT_CONTEXT.setValue(createContextKey('key'), 1);
  const self = {};
  function report(a, b) {
    return {
      isGiven: context.active() === given,
      isSelf: this === self,
      sum: a + b,
      span: app.getActiveSpan(),
    };
  }
  const expected = { isGiven: true, isSelf: true, sum: 3, span: null };
  const bound = context.bind(given, report);
  const emitter = context.bind(given, new EventEmitter());
  const heard = [];
  emitter.on('data', () => heard.push(context.active() === given));

  app.startActiveSpan('outer', () => {
    expect(context.with(given, report, self, 1, 2)).toEqual(expected);
    expect(bound.call(self, 1, 2)).toEqual(expected);
    emitter.emit('data');
  });
  expect([bound.length, heard, context.bind(given, 5)]).toEqual([2, [true], 5]);
});

test('propagation carries trace and baggage, which both APIs see', ({ app }) => {
  const traceId = 'c3'.repeat(16);
  const incoming = propagation.extract(context.active(), {
    traceparent: `00-${traceId}-${'d4'.repeat(8)}-01`,
    baggage: 'plan=pro',
  });
  const outgoing = {};
  context.with(incoming, () => {
    expect(getBaggage().getEntry('plan').value).toBe('pro');
    app.startActiveSpan('handle', () =>
      withBaggage({ lane: 'b' }, () => propagation.inject(context.active(), outgoing)),
    );
  });

  expect(outgoing).toEqual({ traceparent: expect.stringContaining(traceId), baggage: 'plan=pro,lane=b' });
  app.updateCfg({ traceCfg: { propagator: { fields: () => ['x-own'] } } });
  expect(propagation.fields()).toEqual(['x-own']);
});

test("suppressed work is not traced, and another instance's span is not adopted", async ({
  app,
  load,
  server,
}) => {
  const tracer = trace.getTracer('library');
  context.with(suppressTracing(context.active()), () => tracer.startSpan('suppressed').end());
  app.startActiveSpan('own', () => load().startActiveSpan('foreign', () => tracer.startSpan('child').end()));
  await app.flush();

  expect(parentsOf(server)).toEqual({ own: undefined, child: 'own' });
});

test('a second registration is reported, and unloading frees the globals', async ({ app, load }) => {
  const second = load();
  registerOpenTelemetry(second).unregister();
  expect(diagnosticsOf(second)).toHaveLength(5);
  expect(trace.getTracer('library').startSpan('span').isRecording()).toBe(true);

  await app.unload();
  expect(trace.getTracer('library').startSpan('span').isRecording()).toBe(false);
  const third = load();
  registerOpenTelemetry(third);
  expect(diagnosticsOf(third)).toEqual([]);
});

test('the unmodified HTTP instrumentation traces a Node process, which then exits by itself', async ({
  server,
  otherServer,
}) => {
  const program = `
    const { registerInstrumentations } = require('@opentelemetry/instrumentation');
    const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
    const { metrics } = require('@opentelemetry/api');
    const { ApplicationInsights, BatchSpanProcessor } = require('spanlight');
    const { OtlpChannel } = require('spanlight/otlp');
    const app = new ApplicationInsights({ config: { extensions: [new OtlpChannel({ url: '${server.url}' })] } });
    const { createMeterProvider, PeriodicMetricReader } = require('spanlight/metrics');
    const { OTLPMetricExporter } = require('@opentelemetry/exporter-metrics-otlp-http');
    // The instrumentation measures each of this exporter's requests, which gives it more to export.
    const readers = [new PeriodicMetricReader({ exporter: new OTLPMetricExporter({ url: '${otherServer.url}/v1/metrics' }) })];
    const meterProvider = createMeterProvider(app.loadAppInsights(), { readers });
    require('spanlight/otel').registerOpenTelemetry(app, { meterProvider });
    registerInstrumentations({ instrumentations: [new HttpInstrumentation()] });
    metrics.getMeter('app').createObservableGauge('memory').addCallback((result) => result.observe(1));

    const http = require('node:http');
    const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-http');
    const exporter = new OTLPTraceExporter({ url: '${otherServer.url}/v1/traces', keepAlive: false });
    app.updateCfg({ traceCfg: { spanProcessors: [new BatchSpanProcessor(exporter)] } });
    const shop = http.createServer((request, response) => app.startActiveSpan('render', () => response.end()));
    shop.listen(0, '127.0.0.1', () =>
      app.startActiveSpan('visit', () =>
        http.request({ method: 'POST', host: '127.0.0.1', port: shop.address().port, agent: false }, (response) =>
          response.resume().on('end', () => shop.close()),
        ).end(),
      ),
    );`;
  await promisify(execFile)(process.execPath, ['-e', program], { cwd: ROOT, timeout: 50_000 });

  const spans = spansOf(server);
  const chain = [spans.find(({ name }) => name === 'render')];
  while (chain[0].parentSpanId) chain.unshift(spans.find(({ spanId }) => spanId === chain[0].parentSpanId));
  expect(chain.map(({ name, kind }) => [name, kind])).toEqual([
    ['visit', 1],
    ['POST', 3],
    ['POST', 2],
    ['render', 1],
  ]);
  expect([spans.length, spansOf(otherServer).length]).toEqual([4, 4]);
  for (const target of [server, otherServer])
    expect(new Set(pointsOf(target).map(({ name }) => name))).toEqual(
      new Set(['http.client.request.duration', 'http.server.request.duration', 'memory']),
    );
});
