import * as official from '@opentelemetry/sdk-trace-base';
import {
  AlwaysOffSampler,
  AlwaysOnSampler,
  ParentBasedSampler,
  SamplingDecision,
  SpanStatusCode,
  TraceIdRatioBasedSampler,
} from 'spanlight';
import { describe, expect, vi } from 'vitest';
import { diagnosticsOf, test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';

const { UNSET, OK, ERROR } = SpanStatusCode;
const LINKED = { traceId: '0af7651916cd43dd8448eb211c80319c', spanId: 'b7ad6b7169203331', traceFlags: 1 };

test.for([
  [[ERROR, UNSET], { code: ERROR, message: 'why' }],
  [[ERROR, OK], { code: OK }],
  [[OK, ERROR], { code: OK }],
  [[UNSET, 7], { code: UNSET }],
])('the statuses %j leave %j', ([codes, status], { load }) => {
  const span = load().startSpan('s');
  for (const code of codes) span.setStatus({ code, message: 'why' });
  expect(span.status).toEqual(status);
});

test('attributes, events, links, the new name and the status message all arrive', async ({
  load,
  server,
}) => {
  const appInsights = load();
  const start = Date.now() - 5000;
  const list = [1, 2];
  const span = appInsights.startSpan('old', {
    startTime: new Date(start),
    attributes: { text: 'a', list },
    links: [{ context: LINKED, attributes: { why: 'batch' } }],
  });
  list.push(3);
  span.setAttributes({ number: 1.5, flag: false, nothing: undefined }).updateName('new');
  span.addEvent('cache miss', { key: 'k' }, start + 100).addEvent('timed', new Date(start + 200));
  span.setStatus({ code: ERROR, message: 'out of stock' }).end(start + 1250);
  await appInsights.flush();

  const { time, data } = server.named('new');
  expect(time).toBe(new Date(start).toISOString());
  expect(data.baseData).toMatchObject({ duration: '00:00:01.250', success: false });
  expect(data.baseData.properties).toEqual({
    text: 'a',
    list: '[1,2]',
    number: '1.5',
    flag: 'false',
    'otel.status_description': 'out of stock',
    '_MS.links': JSON.stringify([{ operation_Id: LINKED.traceId, id: LINKED.spanId, why: 'batch' }]),
  });
  expect(server.ofKind('Message')).toMatchObject([
    {
      time: new Date(start + 100).toISOString(),
      tags: { 'ai.operation.parentId': data.baseData.id },
      data: { baseData: { message: 'cache miss', properties: { key: 'k' } } },
    },
    { time: new Date(start + 200).toISOString() },
  ]);
});

test('recordException tracks at once, adds an event, and leaves the status', async ({ load, server }) => {
  const appInsights = load();
  const span = appInsights.startSpan('s');
  span.recordException(new TypeError('oops'));
  await appInsights.flush();
  expect(server.envelopes).toMatchObject([
    { tags: { 'ai.operation.parentId': span.spanContext().spanId }, data: { baseType: 'ExceptionData' } },
  ]);
  expect(span.events).toMatchObject([
    { name: 'exception', attributes: { 'exception.type': 'TypeError', 'exception.message': 'oops' } },
  ]);

  span.end();
  await appInsights.flush();
  expect(server.envelopes.slice(1)).toMatchObject([{ data: { baseData: { name: 's', success: true } } }]);
});

test('a start time counts without an end time, in each form', ({ load }) => {
  const appInsights = load();
  const minuteAgo = Date.now() - 60_000;
  for (const startTime of [
    minuteAgo,
    new Date(minuteAgo),
    [Math.floor(minuteAgo / 1000), (minuteAgo % 1000) * 1e6],
  ]) {
    const span = appInsights.startSpan('s', { startTime });
    span.end();
    expect(span.startTime[0]).toBe(Math.floor(minuteAgo / 1000));
    expect(span.duration[0]).toBeGreaterThanOrEqual(59);
  }
  expect(appInsights.startSpan('s', { startTime: 0 }).startTime[0]).toBeCloseTo(
    performance.timeOrigin / 1000,
    -1,
  );
});

test('a jump of the wall clock moves new items, and bends no span', async ({ load, server }) => {
  const appInsights = load();
  const [earlier, real] = [appInsights.startSpan('earlier'), Date.now];
  using _clock = vi.spyOn(Date, 'now').mockImplementation(() => real() - 8 * 3600_000);
  appInsights.startSpan('later').end();
  earlier.end();
  await appInsights.flush();
  expect(
    (Date.parse(server.named('earlier').time) - Date.parse(server.named('later').time)) / 3600_000,
  ).toBeCloseTo(8, 1);
  expect(server.named('earlier').data.baseData.duration).toMatch(/^00:00:/);
});

test('an ended span no longer changes, and is sent once', async ({ load, server }) => {
  const spanError = vi.fn();
  const appInsights = load({ errorHandlers: { spanError } });
  const span = appInsights.startSpan('s');
  span.end();
  span.setAttribute('a', 1).addEvent('e').updateName('n').setStatus({ code: ERROR }).end();
  await appInsights.flush();
  expect(span).toMatchObject({ name: 's', attributes: {}, events: [], status: { code: UNSET }, ended: true });
  expect(server.envelopes).toHaveLength(1);
  expect(spanError).toHaveBeenCalledWith(expect.stringMatching(/has ended/), 's');
});

test('limits cut and count', ({ load }) => {
  const spanLimits = {
    attributeCountLimit: 2,
    eventCountLimit: 1,
    linkCountLimit: 1,
    attributePerLinkCountLimit: 0,
  };
  const appInsights = load({
    traceCfg: { generalLimits: { attributeCountLimit: 1, attributeValueLengthLimit: 3 }, spanLimits },
  });
  const link = { context: LINKED, attributes: { a: 1 } };
  const span = appInsights.startSpan('s', {
    attributes: { a: 'abcdef', b: ['abcdef'], c: 1 },
    links: [link, link],
  });
  span.setAttribute('a', 'ghijkl').addEvent('first').addEvent('second', { a: 1, b: 2 });
  expect(span.attributes).toEqual({ a: 'ghi', b: ['abc'] });
  expect(span).toMatchObject({
    events: [{ name: 'second', attributes: { a: 1 }, droppedAttributesCount: 1 }],
    links: [{ droppedAttributesCount: 1 }],
    droppedAttributesCount: 1,
    droppedEventsCount: 1,
    droppedLinksCount: 1,
  });
  const many = Object.fromEntries(Array.from({ length: 130 }, (_, index) => ['k' + index, 1]));
  expect(load().startSpan('s', { attributes: many }).droppedAttributesCount).toBe(2);
});

test('ids come from the generator, unless it gives junk', ({ load }) => {
  const idGenerator = { generateTraceId: () => LINKED.traceId, generateSpanId: () => 'junk' };
  const appInsights = load({ traceCfg: { idGenerator } });
  expect(appInsights.startSpan('s').spanContext()).toMatchObject({
    traceId: LINKED.traceId,
    spanId: expect.stringMatching(/^[\da-f]{16}$/),
  });
  expect(diagnosticsOf(appInsights)).toEqual([expect.stringMatching(/idGenerator gave an invalid id/)]);
});

describe('sampling', () => {
  test('spans that are not sampled, not recording or suppressed have ids and are not sent', async ({
    load,
    server,
  }) => {
    const cases = [
      [{ sampler: new AlwaysOffSampler() }],
      [{ suppressTracing: true }],
      [{}, { recording: false }],
      [{}, { parent: { ...LINKED, traceFlags: 0 } }],
    ];
    for (const [traceCfg, options] of cases) {
      const appInsights = load({ traceCfg });
      appInsights.startActiveSpan('s', options, (span) => {
        expect([span.isRecording(), appInsights.trace.isSpanContextValid(span.spanContext())]).toEqual([
          false,
          true,
        ]);
        span.recordException(new Error('unseen'));
      });
      await appInsights.flush();
    }
    expect(server.posts).toEqual([]);
  });

  test('the ratio sampler keeps the same traces as OpenTelemetry’s', () => {
    const random = seeded(2);
    for (let round = 0; round < 2000; round++) {
      const [ratio, traceId] = [random.pick([0, 1, random.next()]), random.text(32, '0123456789abcdef')];
      expect(new TraceIdRatioBasedSampler(ratio).shouldSample(undefined, traceId)).toEqual(
        new official.TraceIdRatioBasedSampler(ratio).shouldSample(undefined, traceId),
      );
    }
  });

  test('the parent-based sampler follows the parent, or the sampler for its kind', ({ load }) => {
    const sampler = new ParentBasedSampler({
      root: new AlwaysOffSampler(),
      remoteParentNotSampled: new AlwaysOnSampler(),
    });
    const appInsights = load({ traceCfg: { sampler } });
    const parents = [
      undefined,
      LINKED,
      { ...LINKED, traceFlags: 0 },
      { ...LINKED, traceFlags: 0, isRemote: true },
    ];
    expect(parents.map((parent) => appInsights.startSpan('s', { parent }).isRecording())).toEqual([
      false,
      true,
      false,
      true,
    ]);
  });

  test('a custom sampler sees the span, adds attributes, and may record without sending', async ({
    load,
    server,
  }) => {
    const shouldSample = vi.fn(() => ({ decision: SamplingDecision.RECORD, attributes: { rule: 'r1' } }));
    const onEnd = vi.fn();
    const appInsights = load({ traceCfg: { sampler: { shouldSample }, spanProcessors: [{ onEnd }] } });
    appInsights.startSpan('s', { kind: 2, attributes: { a: 1 }, parent: LINKED }).end();
    await appInsights.flush();
    expect(shouldSample.mock.calls[0].slice(1)).toEqual([LINKED.traceId, 's', 2, { a: 1 }, []]);
    expect(onEnd.mock.calls[0][0].attributes).toEqual({ a: 1, rule: 'r1' });
    expect(server.posts).toEqual([]);
  });
});

test('processors run in order, are isolated, and are flushed and shut down', async ({ load, server }) => {
  const log = [];
  const methods = ['onStart', 'onEnding', 'onEnd', 'forceFlush', 'shutdown'];
  const processor = (action) =>
    Object.fromEntries(methods.map((method) => [method, (span) => action(method, span)]));
  const broken = processor(() => {
    throw new Error('boom');
  });
  const working = processor((method, span) => {
    log.push(method);
    if (span?.isRecording()) span.setAttribute(method, true);
  });
  const appInsights = load({ traceCfg: { spanProcessors: [broken, working] } });
  appInsights.startSpan('s').end();
  await appInsights.unload();
  expect(log).toEqual(methods);
  expect(server.named('s').data.baseData.properties).toEqual({ onStart: 'true', onEnding: 'true' });
});
