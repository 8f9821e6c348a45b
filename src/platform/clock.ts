/** Seconds and nanoseconds since the epoch, or of a duration. */
export type HrTime = [number, number];

/** A moment: a `Date`, epoch milliseconds, a `performance.now()` reading, or an {@link HrTime}. */
export type TimeInput = Date | number | HrTime;

/** The wall clock and the monotonic one may differ by this much before we follow the wall clock. */
const DRIFT_LIMIT_MS = 100;

/** No page lives for three years, and no epoch time of interest is before 1973. */
const SMALLEST_EPOCH_MS = 1e11;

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

/** Epoch milliseconds, or undefined if `time` is no usable moment. */
export function toEpochMs(time: unknown): number | undefined {
  const ms = Array.isArray(time) ? hrTimeToMs(time as HrTime) : time instanceof Date ? time.getTime() : time;
  if (typeof ms !== 'number' || !(ms >= 0 && ms <= 8.64e15)) return undefined;
  if (typeof time !== 'number' || ms >= SMALLEST_EPOCH_MS) return ms;
  epochNow();
  return origin + ms;
}

/** No page takes an hour to appear. Crawlers, a device's sleep and a clock that is set all give such figures. */
const LONGEST_POSSIBLE_MS = 3600000;

/** `ms`, or 0 if no page can have taken that long. */
export function possibleDuration(ms: number): number {
  return ms > 0 && ms < LONGEST_POSSIBLE_MS ? ms : 0;
}

export function msToHrTime(ms: number): HrTime {
  const seconds = Math.floor(ms / 1000);
  return [seconds, Math.min(Math.round((ms - seconds * 1000) * 1e6), 999999999)];
}

export function hrTimeToMs(time: HrTime): number {
  return time[0] * 1000 + time[1] / 1e6;
}

let lastFormattedMs = NaN;
let lastFormatted = '';

/** ISO 8601 text. Items come in bursts within one millisecond, so the last answer is kept. */
export function isoTime(epochMs: number): string {
  const ms = Math.floor(epochMs);
  if (ms !== lastFormattedMs) {
    lastFormatted = new Date(ms).toISOString();
    lastFormattedMs = ms;
  }
  return lastFormatted;
}
