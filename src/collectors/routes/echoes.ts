import { monotonicNow } from '../../platform/clock.js';

/** A framework that throws an error on does so at once, or through a promise. */
const ECHO_MS = 1000;
const MAX_SIGHTINGS = 20;

const sightings = /* @__PURE__ */ new WeakMap<
  object,
  { thrown: unknown; time: number; isCaught?: boolean }[]
>();

/**
 * Whether the instance that owns `parts` has just seen this error, and a framework's handler had a hand in one
 * of the two sightings. An error that goes uncaught twice is two errors.
 */
export function isEcho(parts: object, thrown: unknown, isCaught?: boolean, time = monotonicNow()): boolean {
  const recent = (sightings.get(parts) ?? []).filter((seen) => time - seen.time < ECHO_MS);
  if (recent.some((seen) => seen.thrown === thrown && (isCaught || seen.isCaught))) return true;
  sightings.set(parts, recent.concat({ thrown, time, isCaught }).slice(-MAX_SIGHTINGS));
  return false;
}
