// The forms that a moment or a duration comes in.

import { epochOfReading } from './clock.js';

/** Seconds and nanoseconds since the epoch, or of a duration. */
export type HrTime = [number, number];

/** A moment: a `Date`, epoch milliseconds, a `performance.now()` reading, or an {@link HrTime}. */
export type TimeInput = Date | number | HrTime;

/** No page lives for three years, and no epoch time of interest is before 1973. */
const SMALLEST_EPOCH_MS = 1e11;

/** Epoch milliseconds, or undefined if `time` is no usable moment. */
export function toEpochMs(time: unknown): number | undefined {
  const ms = Array.isArray(time) ? hrTimeToMs(time as HrTime) : time instanceof Date ? time.getTime() : time;
  if (typeof ms !== 'number' || !(ms >= 0 && ms <= 8.64e15)) return undefined;
  if (typeof time !== 'number' || ms >= SMALLEST_EPOCH_MS) return ms;
  return epochOfReading(ms);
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
