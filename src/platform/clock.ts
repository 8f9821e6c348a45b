/** The wall clock and the monotonic one may differ by this much before we follow the wall clock. */
export const DRIFT_LIMIT_MS = 100;

let origin = 0;
let knownDate: DateConstructor | undefined;
let monotonic: { now(): number };

/** Milliseconds that never run backwards. Use it for durations. */
export function monotonicNow(): number {
  // Looking `performance` up costs more than reading it. Fake timers that replace it replace `Date` too.
  if (Date !== knownDate) {
    knownDate = Date;
    monotonic = globalThis.performance ?? Date;
  }
  return monotonic.now();
}

/**
 * The epoch time of the present monotonic reading, finer than a millisecond. The monotonic clock stands
 * still while a device sleeps, so the two are matched again whenever they drift apart.
 */
export function epochNow(reading = monotonicNow()): number {
  const wall = Date.now();
  if (Math.abs(origin + reading - wall) > DRIFT_LIMIT_MS) {
    const pageOrigin = globalThis.performance?.timeOrigin;
    origin = Math.abs(pageOrigin + reading - wall) <= DRIFT_LIMIT_MS ? pageOrigin : wall - reading;
  }
  return origin + reading;
}

/** The epoch time of a monotonic reading that was taken earlier. */
export function epochOfReading(reading: number): number {
  epochNow();
  return origin + reading;
}
