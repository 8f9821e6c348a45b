import type { ICustomProperties } from '../core/pipeline/item.js';
import { toEpochMs } from '../platform/times.js';
import { toText } from '../platform/values.js';

// An app or an initializer may have put anything in an item. All encoders read it alike.

/** A finite number, from a number or from its text. */
export function finite(value: unknown): number | undefined {
  const number = typeof value === 'string' && value.trim() ? Number(value) : value;
  return typeof number === 'number' && isFinite(number) ? number : undefined;
}

/** Epoch milliseconds from any moment that an item may hold. */
export function epochMs(time: unknown): number | undefined {
  return toEpochMs(typeof time === 'string' ? Date.parse(time) : time);
}

/** Milliseconds, from a number or from `[d.]hh:mm:ss.fff`. */
export function durationMs(duration: unknown): number | undefined {
  const match = typeof duration === 'string' && /^(?:(\d+)\.)?(\d\d):(\d\d):(\d\d(?:\.\d+)?)$/.exec(duration);
  if (!match) return finite(duration);
  const [days, hours, minutes, seconds] = match.slice(1).map((part) => Number(part ?? 0));
  return Math.round((((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1e6) / 1000;
}

/**
 * Whether a dependency's name shows all of its target but the origin. If not, the rest must not be sent: the
 * Application Insights SDK sends only a target's host, so apps remove personal data by rewriting the name alone.
 */
export function nameShowsUrl(name: unknown, { pathname, search, hash }: URL): boolean {
  return toText(name).indexOf(pathname + search + hash) >= 0;
}

/** The value of a metric. Throws if it has none. */
export function averageOf({ name, average }: ICustomProperties): number {
  const value = finite(average);
  if (value === undefined)
    throw new Error(
      `the average of the metric "${toText(name)}" is ${toText(average)}, not a finite number.`,
    );
  return value;
}
