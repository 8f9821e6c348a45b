import { OTelSpanKind, SpanStatusCode, startActiveSpan, useSpan, withSpan } from 'spanlight';
import { describe, expect, vi } from 'vitest';
import { diagnosticsOf, sleep, test } from '../support/fixtures.js';

const REMOTE = { traceId: '0af7651916cd43dd8448eb211c80319c', spanId: 'b7ad6b7169203331', traceFlags: 1 };
const idOf = (span) => span.spanContext().spanId;

test('tracers are cached by name and version, and reachable three ways', ({ load }) => {
  const { trace, otelApi } = load();
  expect(otelApi.trace).toBe(trace);
  expect(otelApi.getTracer('a', '1')).toBe(trace.getTracer('a', '1'));
  expect(trace.getTracer('a', '2')).not.toBe(trace.getTracer('a', '1'));
  expect(trace.getTracer('a', '1', { schemaUrl: 'https://s' }).startSpan('s').instrumentationScope).toEqual({
    name: 'a',
    version: '1',
    schemaUrl: 'https://s',
  });
});

test.for([
  [REMOTE, true],
  [{ ...REMOTE, traceId: '0'.repeat(32) }, false],
  [{ ...REMOTE, spanId: '0'.repeat(16) }, false],
  [{ ...REMOTE, spanId: 'xyz' }, false],
  [null, false],
])('isSpanContextValid(%j) is %s', ([context, isValid], { load }) => {
  expect(load().trace.isSpanContextValid(context)).toBe(isValid);
});

describe('the active span', () => {
  test('is null when idle, and startSpan does not change it', ({ load }) => {
    const appInsights = load();
    const { traceId } = appInsights.getTraceCtx();
    appInsights.startSpan('loose');
    expect([appInsights.getActiveSpan(), appInsights.trace.getActiveSpan()]).toEqual([null, null]);
    expect(appInsights.getActiveSpan(true).isRecording()).toBe(false);
    expect(appInsights.getTraceCtx().getTraceId()).toBe(traceId);
  });

  test('is set, restored and cleared', ({ load }) => {
    const { trace } = load();
    const tracer = trace.getTracer('t');
    const [first, second] = [tracer.startSpan('first'), tracer.startSpan('second')];
    const outer = trace.setActiveSpan(first);
    const inner = trace.setActiveSpan(second);
    expect([inner.span, inner.prvSpan, tracer.startSpan('child').parentSpanId]).toEqual([
      second,
      first,
      idOf(second),
    ]);
    inner.restore();
    expect(trace.getActiveSpan()).toBe(first);
    trace.setActiveSpan(null);
    expect(tracer.startSpan('orphan').parentSpanId).toBeUndefined();
    outer.restore();
    expect(trace.getActiveSpan()).toBeNull();
  });

  test('belongs to one instance', ({ load }) => {
    const [mine, theirs] = [load(), load()];
    mine.startActiveSpan('mine', (span) =>
      theirs.startActiveSpan('theirs', (other) => {
        expect(other.parentSpanId).toBeUndefined();
        expect(mine.getActiveSpan()).toBe(span);
      }),
    );
  });
});

describe('a parent', () => {
  test('is given as an option, an argument, a span or a wrapped context', ({ load }) => {
    const appInsights = load();
    const { trace } = appInsights;
    const tracer = trace.getTracer('t');
    const wrapped = trace.wrapSpanContext(REMOTE);
    const children = [
      tracer.startSpan('option', { parent: REMOTE }),
      tracer.startSpan('span', { parent: wrapped }),
      appInsights.startSpan('argument', {}, REMOTE),
      tracer.startActiveSpan('context', {}, REMOTE, (span) => span),
      withSpan(appInsights, wrapped, () => tracer.startSpan('active')),
    ];
    expect(wrapped.isRecording()).toBe(false);
    for (const child of children)
      expect([child.spanContext().traceId, child.parentSpanId]).toEqual([REMOTE.traceId, REMOTE.spanId]);
  });

  test('is dropped by root, or if it is invalid', ({ load }) => {
    const appInsights = load();
    appInsights.startActiveSpan('outer', (outer) => {
      for (const options of [{ root: true }, { parent: { traceId: 'x', spanId: 'y' } }]) {
        const span = appInsights.startSpan('s', options);
        expect(span.parentSpanId).toBeUndefined();
        expect(span.spanContext().traceId).not.toBe(outer.spanContext().traceId);
      }
    });
    expect(diagnosticsOf(appInsights)).toEqual([expect.stringMatching(/no valid traceId/)]);
  });

  test('is the page’s trace in a page, even under a server’s unsampled traceparent', async ({
    open,
    server,
  }) => {
    const page = await open({
      head: `<meta name="traceparent" content="00-${REMOTE.traceId}-${REMOTE.spanId}-00">`,
    });
    await page.evaluate(() => appInsights.flush(true, appInsights.startSpan('s').end()));
    expect(server.named('s').tags).toMatchObject({
      'ai.operation.id': REMOTE.traceId,
      'ai.operation.parentId': REMOTE.spanId,
    });
  });
});

describe('callbacks', () => {
  const FORMS = {
    'tracer.startActiveSpan': (host, run) => host.trace.getTracer('t').startActiveSpan('s', run),
    'with options': (host, run) =>
      host.trace.getTracer('t').startActiveSpan('s', { kind: OTelSpanKind.CLIENT }, run),
    'appInsights.startActiveSpan': (host, run) => host.startActiveSpan('s', run),
    'core.startActiveSpan': (host, run) => host.core.startActiveSpan('s', {}, run),
    'appInsights.startSpan': (host, run) => host.startSpan('s', run),
    'startSpan with options': (host, run) => host.startSpan('s', {}, run),
    standalone: (host, run) => startActiveSpan(host, 's', (scope) => run(scope.span)),
    'standalone with options': (host, run) => startActiveSpan(host.core, 's', {}, (scope) => run(scope.span)),
  };

  test.for(Object.keys(FORMS))('%s returns, ends and records errors', async (form, { load, server }) => {
    const appInsights = load();
    const start = (run) => FORMS[form](appInsights, run);
    const [thrown, rejected] = [new TypeError('thrown'), new RangeError('rejected')];

    expect(start((span) => span === appInsights.getActiveSpan())).toBe(true);
    expect(await start((span) => sleep(1).then(() => span.ended))).toBe(false);
    expect(() =>
      start(() => {
        throw thrown;
      }),
    ).toThrow(thrown);
    await expect(start(() => Promise.reject(rejected))).rejects.toBe(rejected);

    await appInsights.flush();
    const spans = server.dataOf('RemoteDependency');
    expect(spans.map(({ success, properties }) => [success, properties['otel.status_description']])).toEqual([
      [true, undefined],
      [true, undefined],
      [false, 'thrown'],
      [false, 'rejected'],
    ]);
    expect(
      server
        .ofKind('Exception')
        .map(({ tags, data }) => [data.baseData.exceptions[0].typeName, tags['ai.operation.parentId']]),
    ).toEqual([
      ['TypeError', spans[2].id],
      ['RangeError', spans[3].id],
    ]);
    expect(appInsights.getActiveSpan()).toBeNull();
  });

  test('withSpan and useSpan pass this and arguments, and leave the span open', ({ load }) => {
    const appInsights = load();
    const span = appInsights.startSpan('s');
    const [self, callback] = [{}, vi.fn(() => appInsights.getActiveSpan())];
    expect(withSpan(appInsights.core, span, callback, undefined, 1, 2)).toBe(span);
    expect(useSpan(appInsights, span, callback, self, 3)).toBe(span);
    expect(callback.mock.calls).toMatchObject([
      [1, 2],
      [{ span }, 3],
    ]);
    expect(callback.mock.contexts[0].span).toBe(span);
    expect(callback.mock.contexts[1]).toBe(self);
    expect(span.ended).toBe(false);
  });

  test('ending the span inside its callback is fine', async ({ load, server }) => {
    const appInsights = load();
    appInsights.startActiveSpan('s', (span) => span.end());
    await appInsights.flush();
    expect(server.envelopes).toHaveLength(1);
    expect(diagnosticsOf(appInsights)).toEqual([]);
  });

  test('an error that passes through nested spans fails each, and is tracked once', async ({
    load,
    server,
  }) => {
    const appInsights = load();
    const error = new Error('deep');
    const run = () =>
      appInsights.startActiveSpan('outer', () =>
        appInsights.startActiveSpan('inner', async (span) => {
          span.recordException(error);
          span.setStatus({ code: SpanStatusCode.ERROR, message: 'own words' });
          throw error;
        }),
      );
    await expect(run()).rejects.toBe(error);
    await appInsights.flush();
    expect(server.dataOf('Exception')).toHaveLength(1);
    expect(
      server.dataOf('RemoteDependency').map(({ properties }) => properties['otel.status_description']),
    ).toEqual(['own words', 'deep']);

    await expect(run()).rejects.toBe(error);
    await appInsights.flush();
    expect(server.dataOf('Exception')).toHaveLength(2);
  });
});
