import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import * as official from '@opentelemetry/sdk-trace-base';
import {
  BatchSpanProcessor,
  CompositeSpanProcessor,
  createResource,
  SamplingDecision,
  SimpleSpanProcessor,
} from 'spanlight';
import { ConsoleExporter, InMemoryExporter } from 'spanlight/testing';
import { expect } from 'vitest';
import { diagnosticsOf, test as base } from '../support/fixtures.js';
import { spansOf } from './otlp.js';

const test = base.extend({
  /** `traced(processor, config)` gives an instance whose `run(...names)` starts and ends spans. */
  traced: ({ load }, use) =>
    use((processor, config) => {
      const app = load({ ...config, traceCfg: { ...config?.traceCfg, spanProcessors: [processor] } });
      return Object.assign(app, { run: (...names) => names.forEach((name) => app.startSpan(name).end()) });
    }),
});

const namesOf = (spans) => spans.map(({ name }) => name);

/** An exporter that answers only when the test calls `answer`. */
function slowExporter() {
  const calls = [];
  return {
    calls,
    export: (spans, done) => calls.push({ names: namesOf(spans), done }),
    answer: (code = 0) => calls.at(-1).done({ code, error: new Error('no route') }),
  };
}

test('a simple processor exports each sampled span as it ends', ({ traced }) => {
  const exporter = new InMemoryExporter();
  const shouldSample = (_context, _id, name) => ({
    decision: name === 'recorded' ? SamplingDecision.RECORD : SamplingDecision.RECORD_AND_SAMPLED,
  });
  traced(new SimpleSpanProcessor(exporter), { traceCfg: { sampler: { shouldSample } } }).run(
    'a',
    'recorded',
    'b',
  );
  expect(namesOf(exporter.items)).toEqual(['a', 'b']);
});

test('batches leave when full or due, one at a time, and a full queue is reported', async ({ traced }) => {
  const exporter = slowExporter();
  const app = traced(
    new BatchSpanProcessor(exporter, { maxExportBatchSize: 2, maxQueueSize: 3, scheduledDelayMillis: 20 }),
  );
  app.run('a', 'b', 'c', 'd', 'e', 'lost');
  expect(exporter.calls.map(({ names }) => names)).toEqual([['a', 'b']]);
  exporter.answer();
  exporter.answer();

  await expect.poll(() => exporter.calls.map(({ names }) => names.join(''))).toEqual(['ab', 'cd', 'e']);
  exporter.answer();
  expect(diagnosticsOf(app).join()).toContain('maxQueueSize');
});

test('a flush says whether it succeeded, failed or ran out of time', async ({ traced }) => {
  const exporter = slowExporter();
  const processor = new BatchSpanProcessor(exporter);
  const app = traced(processor);
  const flushWith = (code, flush = () => processor.forceFlush()) => {
    app.run('span');
    const flushed = flush();
    exporter.answer(code);
    return flushed;
  };

  expect(await flushWith(0)).toBe('success');
  expect(await flushWith(1)).toBe('failure');
  expect(await flushWith(1, () => app.flush())).toBe(false);
  expect(await flushWith(0, () => app.flush())).toBe(true);
  app.run('stuck');
  expect(await processor.forceFlush(10)).toBe('timeout');
  expect(await processor.shutdown(10)).toBe('timeout');
  exporter.answer();
  expect(diagnosticsOf(app)).toEqual(['An export failed: no route']);
});

test('an exporter that hangs, throws or rejects costs only its own batch', async ({ traced }) => {
  const exported = [];
  const behaviours = {
    hangs: () => {},
    throws: () => JSON.parse('{'),
    rejects: () => Promise.reject(new Error('rejected')),
    works: (done) => done({ code: 0 }),
  };
  const exporter = { export: ([{ name }], done) => exported.push(name) && behaviours[name](done) };
  const processor = new BatchSpanProcessor(exporter, { maxExportBatchSize: 1, exportTimeoutMillis: 10 });
  const app = traced(processor);
  app.run(...Object.keys(behaviours));

  expect(await processor.forceFlush()).toBe('failure');
  expect(exported).toEqual(Object.keys(behaviours));
  expect(diagnosticsOf(app)).toHaveLength(3);
});

test('unloading flushes, shuts the exporter down once, and ignores later spans', async ({ traced }) => {
  const steps = [];
  const exporter = {
    export: (spans, done) => done({ code: 0 }, steps.push(...namesOf(spans))),
    shutdown: () => steps.push('shutdown'),
  };
  const processor = new BatchSpanProcessor(exporter);
  const app = traced(processor);
  app.run('before');
  await app.unload();
  app.run('after');

  expect(await processor.shutdown()).toBe('success');
  expect(steps).toEqual(['before', 'shutdown']);
});

test('spans wait for consent, and are dropped without it', async ({ traced }) => {
  const exporter = new InMemoryExporter();
  const processor = new SimpleSpanProcessor(exporter);
  const app = traced(processor, { consent: 'pending' });
  app.run('purged');
  app.setConsent('denied');
  app.run('denied');
  app.setConsent('pending');
  app.run('waited');
  expect(await processor.forceFlush()).toBe('failure');
  expect(exporter.items).toEqual([]);

  app.setConsent('granted');
  app.config.disableTelemetry = true;
  app.run('disabled');
  expect(namesOf(exporter.items)).toEqual(['waited']);
});

test('a composite calls its processors in order, past one that throws', async ({ traced }) => {
  const exporter = new InMemoryExporter();
  const composite = new CompositeSpanProcessor([
    { onStart: (span) => span.setAttribute('first', true), onEnd: () => JSON.parse('{') },
    { onEnding: (span) => span.updateName('renamed'), forceFlush: () => new Promise(() => {}) },
  ]);
  const app = traced(composite);
  composite.add(new BatchSpanProcessor(exporter));
  app.run('span');

  expect(await composite.forceFlush(200)).toBe('timeout');
  expect(exporter.items).toMatchObject([{ name: 'renamed', attributes: { first: true } }]);
  expect(diagnosticsOf(app).join()).toContain('A callback failed');
});

test.for([
  ['our processor', (exporter) => new BatchSpanProcessor(exporter)],
  ['the official batch processor', (exporter) => new official.BatchSpanProcessor(exporter)],
  ['the official simple processor', (exporter) => new official.SimpleSpanProcessor(exporter)],
])('the official OTLP exporter works behind %s', async ([, processorOf], { traced, server }) => {
  const app = traced(processorOf(new OTLPTraceExporter({ url: `${server.url}/v1/traces` })), {
    resource: createResource({ serviceName: 'shop' }),
  });
  app.trace
    .getTracer('cart')
    .startSpan('add', { attributes: { items: 2 } })
    .addEvent('hit')
    .end();

  expect(await app.flush()).toBe(true);
  expect(spansOf(server)).toMatchObject([
    {
      name: 'add',
      attributes: { items: 2 },
      events: [{ name: 'hit' }],
      scope: { name: 'cart' },
      resource: { 'service.name': 'shop' },
    },
  ]);
});

test('the console exporter prints one plain object a span', ({ traced }) => {
  const printed = [];
  traced(new SimpleSpanProcessor(new ConsoleExporter((entry) => printed.push(entry)))).run('shown');
  expect(JSON.parse(JSON.stringify(printed))).toMatchObject([
    { span: 'shown', scope: 'spanlight', attributes: {} },
  ]);
});
