import * as api from '@opentelemetry/api';
import * as official from '@opentelemetry/core';
import {
  activeContext,
  CompositePropagator,
  createBaggage,
  getBaggage,
  ROOT_CONTEXT,
  setBaggage,
  W3CBaggagePropagator,
  W3CTraceContextPropagator,
  withBaggage,
} from 'spanlight';
import { describe, expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';

const TRACE_ID = '0af7651916cd43dd8448eb211c80319c';
const SPAN_ID = 'b7ad6b7169203331';
const PARENT = `00-${TRACE_ID}-${SPAN_ID}-01`;

const w3c = new CompositePropagator({
  propagators: [new W3CTraceContextPropagator(), new W3CBaggagePropagator()],
});

function injected(context) {
  const headers = {};
  w3c.inject(context, headers);
  return headers;
}

/** What a service that only passes the context on would send. */
const relayed = (headers) => injected(w3c.extract(ROOT_CONTEXT, headers));

const valuesOf = (baggage) =>
  Object.fromEntries(baggage.getAllEntries().map(([key, { value }]) => [key, value]));

describe('trace context', () => {
  test.for([
    [PARENT, PARENT],
    [` \t${PARENT} `, PARENT],
    [`cc-${TRACE_ID}-${SPAN_ID}-01-future`, PARENT],
    [`00-${TRACE_ID}-${SPAN_ID}-ff`, `00-${TRACE_ID}-${SPAN_ID}-03`],
    [`00-${TRACE_ID}-${SPAN_ID}-00`, `00-${TRACE_ID}-${SPAN_ID}-00`],
  ])('passes %j on as %j', ([traceparent, expected]) => {
    expect(relayed({ traceparent })).toEqual({ traceparent: expected });
  });

  test.for([
    PARENT + '-more',
    PARENT.toUpperCase(),
    `ff-${TRACE_ID}-${SPAN_ID}-01`,
    `cc-${TRACE_ID}-${SPAN_ID}-01.future`,
    `00-${'0'.repeat(32)}-${SPAN_ID}-01`,
    `00-${TRACE_ID}-${'0'.repeat(16)}-01`,
    `${PARENT}, ${PARENT}`,
    '',
  ])('ignores %j, and the tracestate with it', (traceparent) => {
    expect(w3c.extract(ROOT_CONTEXT, { traceparent, tracestate: 'a=1' })).toBe(ROOT_CONTEXT);
  });

  test('ignores two traceparent headers, and joins several tracestate headers', () => {
    expect(relayed({ traceparent: [PARENT, PARENT] })).toEqual({});
    const tracestate = ['a=1 ,\tb@vendor= 2', '', 'Upper=3,c=x=y,a=again,d=4'];
    expect(relayed({ traceparent: [PARENT], tracestate }).tracestate).toBe('a=1,b@vendor= 2,d=4');
  });

  test('reads and writes Headers, maps, and objects in any letter case', () => {
    for (const carrier of [
      new Headers({ traceparent: PARENT }),
      new Map([['TraceParent', PARENT]]),
      { TRACEPARENT: PARENT },
    ])
      expect(relayed(carrier)).toEqual({ traceparent: PARENT });
    const headers = new Headers();
    w3c.inject(w3c.extract(ROOT_CONTEXT, { traceparent: PARENT }), headers);
    expect([...headers]).toEqual([['traceparent', PARENT]]);
    expect(relayed(null)).toEqual({});
  });

  test("takes the app's own getter and setter", () => {
    const getter = { get: (pairs, key) => pairs.find(([name]) => name === key)?.[1], keys: () => [] };
    const pairs = [];
    w3c.inject(w3c.extract(ROOT_CONTEXT, [['traceparent', PARENT]], getter), pairs, {
      set: (list, ...pair) => list.push(pair),
    });
    expect(pairs).toEqual([['traceparent', PARENT]]);
  });

  test('a span started from an extracted context continues its trace and its baggage', ({ load }) => {
    const context = w3c.extract(ROOT_CONTEXT, {
      traceparent: PARENT,
      tracestate: 'a=1',
      baggage: 'plan=pro',
    });
    load().startActiveSpan('handle', {}, context, (span) => {
      expect(span.parentSpanContext).toMatchObject({ spanId: SPAN_ID, isRemote: true });
      expect(injected(activeContext())).toEqual({
        traceparent: `00-${TRACE_ID}-${span.spanContext().spanId}-01`,
        tracestate: 'a=1',
        baggage: 'plan=pro',
      });
    });
  });
});

describe('baggage', () => {
  const parsed = (baggage) => getBaggage(w3c.extract(ROOT_CONTEXT, { baggage }));
  const written = (entries) => injected(setBaggage(ROOT_CONTEXT, createBaggage(entries))).baggage;

  test('follows the grammar for white space, properties and escapes', () => {
    const header = [
      'key1 = value1 ; p1; p2 = x ',
      'user=Am%C3%A9lie,eq=a=b,empty=,plus=a+b,bad=%FFx,pct=100%',
    ];
    expect(valuesOf(parsed(header))).toEqual({
      key1: 'value1',
      user: 'Amélie',
      eq: 'a=b',
      empty: '',
      plus: 'a+b',
      bad: '\ufffdx',
      pct: '100%',
    });
    expect(relayed({ baggage: header[0] }).baggage).toBe('key1=value1;p1;p2=x');
  });

  test('skips invalid members alone, in both directions', () => {
    expect(valuesOf(parsed('a b=1,novalue,=1,q="x",ok=1,é=1'))).toEqual({ ok: '1' });
    expect(written({ 'a b': '1', ok: { value: 'x\r\n,;', metadata: 'p=1;\r\nEvil: 1;q,r=2' } })).toBe(
      'ok=x%0D%0A%2C%3B;p=1',
    );
  });

  test('keeps 180 members and 8,192 bytes, and never part of a member', () => {
    const many = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`k${index}`, 'v']));
    expect(written(many).split(',')).toHaveLength(180);
    expect(written({ a: 'x'.repeat(8190) })).toHaveLength(8192);
    expect(written({ a: 'x'.repeat(8191), b: '1' })).toBe('b=1');
    expect(parsed('k=v,'.repeat(1e6)).getAllEntries()).toEqual([['k', { value: 'v' }]]);
  });

  test('any text survives a round trip, and the official propagator agrees', () => {
    const random = seeded(28);
    const theirs = new official.W3CBaggagePropagator();
    for (let round = 0; round < 300; round++) {
      const value = () => random.text(1 + random.int(8), [...'a %,;="\\\té😀+\0']);
      const entries = Object.fromEntries(
        random.list(1 + random.int(4), () => [random.text(3, [...'abZ9._-']), value()]),
      );
      const baggage = written(entries);
      expect(valuesOf(parsed(baggage))).toEqual(entries);
      expect(
        valuesOf(getBaggage(theirs.extract(api.ROOT_CONTEXT, { baggage }, api.defaultTextMapGetter))),
      ).toEqual(entries);
    }
  });

  test('whatever comes in, what goes out is a valid header', () => {
    const random = seeded(82);
    const pair = String.raw`[\w!#$%&'*+.^\x60|~-]+(=[!#-+\--:<-[\]-~]*)?`;
    const grammar = new RegExp(`^(${pair}([;,]${pair})*)?$`);
    for (let round = 0; round < 2000; round++) {
      const baggage = random.text(random.int(24), [...'aab===,;; %%Fe"\n', '\ud800']);
      expect(relayed({ baggage }).baggage ?? '').toMatch(grammar);
    }
  });

  test('withBaggage adds to the active baggage for its callback only', async () => {
    const inner = await withBaggage({ a: '1' }, async () => {
      await null;
      return withBaggage({ b: '2' }, getBaggage);
    });
    expect(valuesOf(inner)).toEqual({ a: '1', b: '2' });
    expect(getBaggage()).toBeUndefined();
  });
});

test('a composite goes on past a propagator that throws, and lists each field once', () => {
  const errors = [];
  const fail = () => {
    throw new Error('broken');
  };
  const composite = new CompositePropagator({
    propagators: [{ inject: fail, extract: fail, fields: () => ['baggage'] }, w3c],
    onError: ({ message }) => errors.push(message),
  });
  const headers = {};
  composite.inject(composite.extract(ROOT_CONTEXT, { traceparent: PARENT }), headers);

  expect(headers).toEqual({ traceparent: PARENT });
  expect(errors).toEqual(['broken', 'broken']);
  expect(composite.fields()).toEqual(['baggage', 'traceparent', 'tracestate']);
});
