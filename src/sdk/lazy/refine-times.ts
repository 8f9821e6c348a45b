import { DRIFT_LIMIT_MS, epochOfReading } from '../../platform/clock.js';
import type { Happening } from './happening.js';

/**
 * Makes each `time` finer than a millisecond, from its reading, as the SDK's clock would have. Where the readings are
 * not this clock's, as on an earlier page or before the device slept, they are matched with the wall clock anew.
 */
export function refineTimes(happenings: Happening[]): Happening[] {
  const present = epochOfReading(0);
  let origin = present;
  for (const happening of happenings) {
    const { time, reading } = happening;
    if (typeof reading !== 'number') continue;
    const fits = (candidate: number): boolean => Math.abs(candidate + reading - time) <= DRIFT_LIMIT_MS;
    if (!fits(origin)) origin = fits(present) ? present : time - reading;
    happening.time = origin + reading;
  }
  return happenings;
}
