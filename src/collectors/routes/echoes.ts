import { monotonicNow } from '../../platform/clock.js';

/** A framework that throws an error on does so at once, or through a promise. */
const ECHO_MS = 1000;
const MAX_SIGHTINGS = 20;

/** @local */
interface Sighting {
  thrown: unknown;
  time: number;
  isCaught?: boolean;
}

const sightings = /* @__PURE__ */ new WeakMap<object, Sighting[]>();

/**
 * Whether the instance that owns `parts` has just seen this error, and a framework's handler had a hand in one
 * of the two sightings. An error that goes uncaught twice is two errors.
 */
export function isEcho(parts: object, thrown: unknown, isCaught?: boolean, time = monotonicNow()): boolean {
  const recent = (sightings.get(parts) ?? []).filter((seen) => time - seen.time < ECHO_MS);
  if (recent.some((seen) => seen.thrown === thrown && (isCaught || seen.isCaught))) return true;
  recent.push({ thrown, time, isCaught });
  sightings.set(parts, recent.slice(-MAX_SIGHTINGS));
  return false;
}
