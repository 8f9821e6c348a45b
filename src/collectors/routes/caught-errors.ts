import { SeverityLevel } from '../../core/enums.js';
import type { Needs } from '../../core/parts.js';
import { recordings } from '../../errors/exception.js';
import { isoTime, toEpochMs } from '../../platform/clock.js';
import { trackException } from '../analytics/errors.js';
import { isEcho } from './echoes.js';
import type { IErrorReport } from './reports.js';

/** Tracks an error that a framework has caught, at the time at which it did, unless it is tracked already. */
export function trackCaught(
  parts: Needs<'settings' | 'diagnostics' | 'sink'>,
  { error, properties, time }: IErrorReport,
): void {
  if (isEcho(parts, error, true, time) || recordings.get(error as object)?.escaped) return;
  const sink: typeof parts.sink = {
    ...parts.sink,
    track: (item) => parts.sink.track(Object.assign(item, { time: isoTime(toEpochMs(time)!) })),
  };
  trackException(
    { ...parts, sink },
    { exception: error as Error, severityLevel: SeverityLevel.Error, properties },
  );
}
