import { DiagnosticCode } from '../core/enums.js';
import type { Diagnostics } from '../core/observers/diagnostics.js';
import { monotonicNow } from '../platform/clock.js';

const MINUTE_MS = 60000;

/** Gives a function that says whether one more of `what` fits into this minute. */
export function rateLimit(diagnostics: Diagnostics, what: string, perMinute: number): () => boolean {
  let minuteBegan = -Infinity;
  let count = 0;
  return () => {
    if (monotonicNow() - minuteBegan >= MINUTE_MS) {
      minuteBegan = monotonicNow();
      count = 0;
    }
    if (count++ < perMinute) return true;
    diagnostics.warn(
      DiagnosticCode.LimitReached,
      `More than ${perMinute} ${what} in a minute: the rest are dropped.`,
    );
    return false;
  };
}
