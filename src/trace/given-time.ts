import { toEpochMs } from '../platform/times.js';
import { attempt } from '../platform/guard.js';
import { toText } from '../platform/values.js';
import { DiagnosticCode } from '../core/enums.js';
import type { Diagnostics } from '../core/observers/diagnostics.js';

/** The epoch milliseconds of a time that the app may have given. One that is unusable is reported. */
export function givenTime(diagnostics: Diagnostics, time: unknown): number | undefined {
  if (time == null) return undefined;
  const epochMs = attempt(diagnostics.report, () => toEpochMs(time));
  if (epochMs === undefined)
    diagnostics.warn(DiagnosticCode.InvalidArgument, `"${toText(time)}" is not a time. The present is used.`);
  return epochMs;
}
