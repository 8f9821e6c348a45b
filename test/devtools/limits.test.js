import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';

const MAX_HEAP_MIB = 192;

/** Processor time, which a busy machine does not stretch. Unchecked, four million lines took 35 seconds. */
const MAX_CPU_MS = 4000;

function probe(mode) {
  const { outputFiles } = buildSync({
    entryPoints: [join(import.meta.dirname, 'limits-probe.js')],
    bundle: true,
    write: false,
    platform: 'node',
    format: 'esm',
  });
  const args = [`--max-old-space-size=${MAX_HEAP_MIB}`, '--input-type=module', '-', mode];
  return JSON.parse(execFileSync(process.execPath, args, { input: outputFiles[0].text, encoding: 'utf8' }));
}

test('every kind of bomb is turned away within the caps, with the limit that it broke', () => {
  const results = probe('bombs');
  const outcomes = Object.entries(results).map(([name, { status, reason }]) => [name, `${status} ${reason}`]);
  const like = (pattern) => expect.stringMatching(pattern);
  const repeatsTooMuch = like(/^413 .*40000000 characters/);
  expect(Object.fromEntries(outcomes)).toEqual({
    'four million lines': like(/^400 .*1 to 64000 items/),
    'blank lines': like(/^400 .*1 to 64000 items/),
    'array members': like(/^400 .*1000000 JSON values/),
    'members behind an open quote': like(/^400 .*1000000 JSON values/),
    'too many envelopes': like(/^400 .*1 to 64000 items/),
    'one deep envelope': like(/^400 .*1000000 JSON values/),
    'many deep envelopes': like(/^400 .*256 levels/),
    tags: like(/^400 .*65536 bytes/),
    // What is no link stays the text of a property.
    links: '200 undefined',
    'OTLP nesting': like(/^400 .*256 levels/),
    'OTLP attributes': like(/^413 .*1000000 JSON values/),
    'OTLP records': like(/^413 .*20000 records/),
    'OTLP events': like(/^413 .*200000 span events/),
    'OTLP metrics': like(/^413 .*60000 resources, scopes and metrics/),
    'a resource in many records': repeatsTooMuch,
    'a resource in many scopes': repeatsTooMuch,
    'a resource in many exceptions': repeatsTooMuch,
    'a name in many points': repeatsTooMuch,
    'protobuf fields': like(/^400 .*1000000 fields/),
    'protobuf records': like(/^413 .*20000 records/),
    'protobuf packed numbers': like(/^400 .*1000000 fields/),
    'protobuf nesting': like(/^400 .*nested more than 64/),
  });
  expect(Object.entries(results).filter(([, { cpuMs }]) => cpuMs > MAX_CPU_MS)).toEqual([]);
}, 120_000);

test('damaged bytes give well-formed entries within the caps, in every format', () => {
  const formats = Object.entries(probe('damage'));
  expect(formats).toHaveLength(5);
  for (const [format, results] of formats) {
    expect(
      results.filter(({ isWellFormed, cpuMs }) => !isWellFormed || cpuMs > MAX_CPU_MS),
      format,
    ).toEqual([]);
    const accepted = results.filter(({ status, reason }) => status === 200 && !reason).length;
    expect(Math.min(accepted, results.length - accepted), format).toBeGreaterThan(3);
  }
}, 120_000);
