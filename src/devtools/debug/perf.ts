import type { IPerfEvent } from '../../core/observers/perf/types.js';
import { clip } from '../../platform/text.js';
import { read, toText } from '../../platform/values.js';
import type { Entry, PerfNode } from '../model/entry.js';

const MAX_PAYLOAD_LENGTH = 500;

/** Marks our measures, so that clearing them never touches the app's. */
const MEASURE_PREFIX = 'Spanlight: ';

function describePayload(event: IPerfEvent): string | undefined {
  const payload = read(event, 'payload');
  // The SDK's own events carry the whole item, which has its own entry.
  const item = read(payload, 'item');
  const essence =
    item && read(item, 'baseType')
      ? (read(read(item, 'baseData'), 'name') ?? read(item, 'baseType'))
      : payload;
  return essence == null ? undefined : clip(toText(essence), MAX_PAYLOAD_LENGTH);
}

function nodeOf(event: IPerfEvent): PerfNode {
  const { name, time = 0, exTime = time, childEvts = [] } = event;
  return {
    name: toText(name),
    time,
    exTime,
    payload: describePayload(event),
    children: childEvts.map(nodeOf),
  };
}

export function entryOfPerfEvent(event: IPerfEvent): Entry {
  const perf = nodeOf(event);
  return { kind: 'perf', time: event.start, name: perf.name, duration: perf.time, perf };
}

/** Shows a period in the browser's profiler. `start` is in epoch milliseconds. */
export function mirror(name: string, start: number, duration: number): void {
  // After a sleep, `timeOrigin` no longer leads from one clock to the other.
  const drift = Date.now() - performance.now() - performance.timeOrigin;
  const origin = performance.timeOrigin + (Math.abs(drift) > 2 ? drift : 0);
  performance.measure(MEASURE_PREFIX + name, {
    start: Math.max(0, start - origin),
    duration: Math.max(0, duration),
  });
  // The profiler and observers have it now, and the timeline would keep it for ever.
  performance.clearMeasures(MEASURE_PREFIX + name);
}

/** Perf events start on whole milliseconds, so children are nudged to lie in order within their parent. */
export function mirrorPerfEvent({ name, start, time = 0, childEvts = [] }: IPerfEvent, from = start): void {
  mirror(name, from, time);
  let earliest = from;
  let rest = childEvts.reduce((sum, child) => sum + (child.time ?? 0), 0);
  for (const child of childEvts) {
    const childStart = Math.max(earliest, Math.min(child.start, from + time - rest));
    mirrorPerfEvent(child, childStart);
    earliest = childStart + (child.time ?? 0);
    rest -= child.time ?? 0;
  }
}
