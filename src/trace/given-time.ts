import { toEpochMs } from '../platform/clock.js';
import { attempt } from '../platform/guard.js';
import { toText } from '../platform/values.js';
import type { Core } from '../core/core.js';
import { DiagnosticCode } from '../core/enums.js';

/** The epoch milliseconds of a time that the app may have given. One that is unusable is reported. */
export function givenTime(core: Core, time: unknown): number | undefined {
  if (time == null) return undefined;
  const epochMs = attempt(core.report, () => toEpochMs(time));
  if (epochMs === undefined)
    core.warn(DiagnosticCode.InvalidArgument, `"${toText(time)}" is not a time. The present is used.`);
  return epochMs;
}
