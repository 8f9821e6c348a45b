// Feeds hostile and damaged bodies to the collector's parsers, and prints what each cost.
// `limits.test.js` bundles it, and runs it in a process with a small heap.
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { ingest } from '../../src/devtools/collector/ingest.ts';
import { EntryStore } from '../../src/devtools/model/store.ts';
import { seeded } from '../support/random.js';

const TRACK = '/v2/track';
const TRACES = '/v1/traces';
const PROTOBUF = { 'content-type': 'application/x-protobuf' };

const times = (count, text) => `${text},`.repeat(count - 1) + text;
const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join(',');
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const event = (fields = '', baseData = '') =>
  `{${fields}"name":"e","iKey":"k","time":"${new Date().toISOString()}","data":{"baseType":"EventData","baseData":{${baseData}"name":"e"}}}`;
const span = (fields = '') =>
  `{${fields}"traceId":"${'a'.repeat(32)}","spanId":"${'b'.repeat(16)}","startTimeUnixNano":1e18,"endTimeUnixNano":1e18}`;
const scopes = (list, attributes = '') =>
  `{"resourceSpans":[{"resource":{"attributes":[${attributes}]},"scopeSpans":[${list}]}]}`;
const spans = (list, attributes) => scopes(`{"spans":[${list}]}`, attributes);
const metrics = (list) => `{"resourceMetrics":[{"scopeMetrics":[{"metrics":[${list}]}]}]}`;
const wideResource = numbered(1200, (index) => `{"key":"${index}k"}`);
const exception = '{"name":"exception","attributes":[{"key":"exception.type","value":{"stringValue":"E"}}]}';

const varint = (number) => (number < 128 ? [number] : [(number % 128) + 128, ...varint(number >>> 7)]);
function field(number, ...parts) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([...varint(number * 8 + 2), ...varint(content.length)]), content]);
}
const within = (numbers, content) => numbers.reduceRight((inner, number) => field(number, inner), content);
const emptyFields = (number, count) => Buffer.alloc(count * 2, field(number));

const BOMBS = {
  'four million lines': () => [TRACK, 'x\n'.repeat(4e6)],
  'blank lines': () => [TRACK, '\n'.repeat(8e6)],
  'array members': () => [TRACK, `[${times(2.7e6, '{}')}]`],
  'members behind an open quote': () => [TRACK, `"\\\n[${times(2.7e6, '{}')}]`],
  'too many envelopes': () => [TRACK, `[${times(64001, '0')}]`],
  'one deep envelope': () => [TRACK, nested(4e6)],
  'many deep envelopes': () => [TRACK, `[${times(300, event(`"extra":${nested(3000)},`))}]`],
  tags: () => [TRACK, event(`"tags":{${numbered(1e5, (index) => `"${index}k":""`)}},`)],
  links: () => [TRACK, `[${times(300, event('', `"properties":{"_MS.links":"[${times(4000, '0')}]"},`))}]`],
  'OTLP nesting': () => [TRACES, spans(times(300, `{"name":${nested(3000)}}`))],
  'OTLP attributes': () => [TRACES, spans(span(`"attributes":[${times(2e6, '{}')}],`))],
  'OTLP records': () => [TRACES, spans(times(4e5, '{}'))],
  'OTLP events': () => [TRACES, spans(span(`"events":[${times(4e5, '{}')}],`))],
  'OTLP metrics': () => ['/v1/metrics', metrics(times(4e5, '{}'))],
  'a resource in many records': () => [TRACES, spans(times(20000, span()), wideResource)],
  'a resource in many scopes': () => [TRACES, scopes(times(50000, '{"scope":{"name":"s"}}'), wideResource)],
  'a resource in many exceptions': () => [
    TRACES,
    spans(span(`"events":[${times(50000, exception)}],`), wideResource),
  ],
  'a name in many points': () => [
    '/v1/metrics',
    metrics(`{"name":"${'n'.repeat(16000)}","sum":{"dataPoints":[${times(20000, '{"timeUnixNano":1}')}]}}`),
  ],
  'protobuf fields': () => [TRACES, emptyFields(1, 4e6), PROTOBUF],
  'protobuf records': () => [TRACES, within([1, 2], emptyFields(2, 1e5)), PROTOBUF],
  'protobuf packed numbers': () => ['/v1/metrics', within([1, 2, 2, 9, 1, 6], Buffer.alloc(8.1e6)), PROTOBUF],
  'protobuf nesting': () => [
    TRACES,
    within([1, 1, 1, 2, ...Array(1000).fill([5, 1]).flat()], Buffer.alloc(0)),
    PROTOBUF,
  ],
};

const time = Buffer.from([0, 0, 0, 0, 0, 0, 0, 16]);
const attribute = field(9, field(1, 'key'), within([2, 5, 1, 1], 'text'));
const SAMPLES = {
  array: [TRACK, `[${times(3, event('"tags":{"a":"b"},'))}]`],
  lines: [TRACK, `${event()}\n${event('', '"properties":{"_MS.links":"[{\\"id\\":\\"a\\"}]"},')}`],
  gzip: [TRACK, gzipSync(event())],
  'OTLP/JSON': [TRACES, spans(times(2, span(`"events":[${exception}],`)), '{"key":"a"}')],
  protobuf: [
    TRACES,
    within(
      [1, 2],
      field(2, field(1, 'a'.repeat(16)), field(2, 'b'.repeat(8)), [57], time, [65], time, attribute),
    ),
    PROTOBUF,
  ],
};

/** Flips, cuts, drops and repeats bytes. */
function damage(bytes, random) {
  const at = random.int(bytes.length);
  const [before, after] = [bytes.subarray(0, at), bytes.subarray(at + 1)];
  const piece = bytes.subarray(at, at + 1 + random.int(8));
  return random.pick([
    () => bytes,
    () => before,
    () => Buffer.concat([before, after]),
    () => Buffer.concat([before, Buffer.from([random.int(256)]), after]),
    () => Buffer.concat([before, Buffer.alloc(piece.length * 2 ** random.int(13), piece), after]),
  ])();
}

async function receive(path, body, headers = {}) {
  const request = Object.assign(Readable.from([Buffer.from(body)]), { headers });
  const before = process.cpuUsage();
  const { status, entries } = await ingest(request, path);
  const store = new EntryStore();
  for (const entry of entries) store.add(entry);
  return {
    status,
    reason: entries[0]?.reason,
    cpuMs: process.cpuUsage(before).user / 1000,
    isWellFormed: entries.every(
      ({ kind, name, time: at, reason }) =>
        typeof name === 'string' && Number.isFinite(at) && (kind === 'rejected') === !!reason,
    ),
  };
}

const results = {};
if (process.argv[2] === 'bombs') {
  for (const [name, make] of Object.entries(BOMBS)) {
    const [path, body, headers] = make();
    results[name] = await receive(path, gzipSync(body, { level: 1 }), headers);
  }
} else {
  const random = seeded(17);
  for (const [name, [path, body, headers]] of Object.entries(SAMPLES)) {
    results[name] = [];
    for (let round = 0; round < 300; round++)
      results[name].push(await receive(path, damage(damage(Buffer.from(body), random), random), headers));
  }
}
console.log(JSON.stringify(results));
