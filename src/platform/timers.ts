import { attempt, ignore, type Report, type Stop } from './guard.js';
import { withoutHooks } from './patch.js';

/** Longer delays overflow and fire at once. */
const LONGEST_DELAY_MS = 0x7fffffff;

/** zone.js keeps the native function under this prefix. A timer in its zone keeps Angular from becoming stable. */
function native<K extends 'setTimeout' | 'clearTimeout'>(name: K): (typeof globalThis)[K] {
  return globalThis[('__zone_symbol__' + name) as K] ?? globalThis[name];
}

/**
 * Runs `action` later, guarded. In Node the timer holds the process open only if `awaited` says that
 * a caller's promise depends on it. workerd refuses timers at module scope: there the result is `ignore`.
 */
export function startTimer(action: () => void, delayMs: number, report: Report, awaited = false): Stop {
  const clear = native('clearTimeout');
  const timer = attempt(ignore, () =>
    withoutHooks(() =>
      native('setTimeout')(() => attempt(report, action), Math.min(delayMs, LONGEST_DELAY_MS)),
    ),
  );
  if (timer === undefined) return ignore;
  if (!awaited) timer.unref?.();
  return () => clear(timer);
}

/** A timer that runs at most once at a time. */
export class Alarm {
  private stop?: Stop;

  get isSet(): boolean {
    return !!this.stop && this.stop !== ignore;
  }

  /** As {@link startTimer}, unless it is set already. */
  set(action: () => void, delayMs: number, report: Report, awaited?: boolean): void {
    const ring = (): void => {
      this.stop = undefined;
      action();
    };
    if (!this.isSet) this.stop = startTimer(ring, delayMs, report, awaited);
  }

  clear(): void {
    this.stop?.();
    this.stop = undefined;
  }
}

/** Settles with `work`, or with `fallback` if that fails or takes longer than `timeoutMs`. */
export function within<T>(timeoutMs: number, work: PromiseLike<T>, fallback: T, report: Report): Promise<T> {
  return new Promise((resolve) => {
    const stop = startTimer(() => resolve(fallback), timeoutMs, report, true);
    const settle = (value: T): void => {
      stop();
      resolve(value);
    };
    work.then(settle, (error: unknown) => {
      settle(fallback);
      report(error);
    });
  });
}
