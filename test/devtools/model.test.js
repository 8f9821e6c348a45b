import { expect, test } from 'vitest';
import { receiveEnvelopes } from '../../src/devtools/collector/envelope-entries.ts';
import { receiveOtlp } from '../../src/devtools/collector/otlp.ts';
import { createFilter } from '../../src/devtools/model/search.ts';
import { EntryStore } from '../../src/devtools/model/store.ts';
import { buildTraces } from '../../src/devtools/model/traces.ts';
import { seeded } from '../support/random.js';
import { envelope, nanos, otlpSpan, TRACE_ID, traceRequest } from './support.js';

const ODD_VALUES = [null, 0, -1, 1e308, '', 'NaN', '__proto__', true, [], [null], [[]], {}, { toString: 1 }];

/** A copy in which some values are replaced by odd ones. */
function damage(value, random) {
  if (random.chance(0.04)) return random.pick(ODD_VALUES);
  if (Array.isArray(value)) return value.map((one) => damage(one, random));
  if (typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, damage(one, random)]));
}

const attributes = [
  { key: 'exception.message', value: { stringValue: 'text' } },
  { key: 'list', value: { arrayValue: { values: [{ intValue: '1' }, { kvlistValue: { values: [] } }] } } },
];
const point = {
  timeUnixNano: nanos(0),
  count: '2',
  sum: 3,
  asInt: '1',
  bucketCounts: ['1', '1'],
  attributes,
};
const SAMPLES = {
  traces: traceRequest([
    otlpSpan(1, 'a', 0, 1, {
      kind: 2,
      attributes,
      status: { code: 2 },
      events: [{ name: 'exception', attributes }],
      links: [{ traceId: TRACE_ID }],
    }),
  ]),
  logs: {
    resourceLogs: [
      {
        resource: { attributes },
        scopeLogs: [
          {
            scope: { name: 's' },
            logRecords: [{ eventName: 'e', severityNumber: 9, body: attributes[1].value, attributes }],
          },
        ],
      },
    ],
  },
  metrics: {
    resourceMetrics: [
      {
        scopeMetrics: [
          {
            metrics: [
              { name: 'm', unit: 'ms', histogram: { dataPoints: [point] }, sum: { dataPoints: [point] } },
            ],
          },
        ],
      },
    ],
  },
  envelopes: [
    envelope('RemoteDependency', {
      name: 'a',
      id: '|t.s.',
      duration: '1.00:00:01.5',
      properties: { '_MS.links': '[{"id":"a"}]' },
    }),
    envelope('Exception', {
      exceptions: [{ typeName: 'E', message: 'm', parsedStack: [{ level: 0, method: 'f' }] }],
    }),
    envelope('Metric', { metrics: [{ name: 'm', value: 1 }] }, { 'ai.operation.id': TRACE_ID }),
    envelope('Message', { message: 'm', severityLevel: 3 }),
  ],
};

test.for(Object.keys(SAMPLES))('damaged %s give well-formed entries, never a throw', (signal) => {
  const random = seeded(8);
  const entries = random
    .list(1000, () => JSON.stringify(damage(SAMPLES[signal], random)))
    .flatMap((body) => (signal === 'envelopes' ? receiveEnvelopes(body) : receiveOtlp(signal, body)).entries);
  const isWellFormed = ({ kind, name, time, duration = 0, metric, reason }) =>
    typeof name === 'string' &&
    [time, duration, metric?.value ?? 0].every(Number.isFinite) &&
    (kind === 'rejected') === !!reason;

  expect(entries.filter((entry) => !isWellFormed(entry))).toEqual([]);
  const rejected = entries.filter(createFilter('rejected')).length;
  expect(rejected).toBeGreaterThan(50);
  expect(entries.length - rejected).toBeGreaterThan(50);
});

test('every span is in one waterfall, below its parent, even with cycles and repeated ids', () => {
  const random = seeded(3);
  for (let round = 0; round < 200; round++) {
    const spans = random.list(20, (id) => ({
      id,
      kind: 'span',
      time: random.int(50),
      traceId: random.pick(['a', 'b']),
      spanId: `s${random.int(20)}`,
      parentId: `s${random.int(24)}`,
    }));
    const rows = buildTraces(spans).flatMap((trace) => trace.rows);
    expect(rows.map(({ entry }) => entry.id).sort((a, b) => a - b)).toEqual(spans.map(({ id }) => id));
    const strays = rows.filter(({ entry, depth }, index) => {
      const above = rows.slice(0, index).findLast((row) => row.depth === depth - 1)?.entry;
      return depth && (above.spanId !== entry.parentId || above.traceId !== entry.traceId);
    });
    expect(strays).toEqual([]);
  }
});

test('the store is bounded in size as well as in number', () => {
  const store = new EntryStore();
  const name = 'x'.repeat(1e6);
  for (let count = 0; count < 60; count++) store.add({ kind: 'log', time: 0, name });
  expect([store.length, store.all().at(-1).id]).toEqual([49, 60]);
});
