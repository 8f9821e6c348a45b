import type { Needs } from '../../core/parts.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { isoTime } from '../../platform/times.js';

/** Runs `action` as if it were `time`: the items that it tracks get that time, and then pass `stamp`. */
export function backdated<T>(
  { sink }: Needs<'sink'>,
  time: number,
  action: () => T,
  stamp?: (item: ITelemetryItem) => void,
): T {
  const { track } = sink;
  sink.track = (item, begun) => {
    item.time ??= isoTime(time);
    stamp?.(item);
    return track(item, begun);
  };
  try {
    return action();
  } finally {
    sink.track = track;
  }
}
