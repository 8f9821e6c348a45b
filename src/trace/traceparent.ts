import { isSpanContextValid, SAMPLED } from '../context/span-context.js';
import type { ISpanContext } from '../context/span-types.js';

/** Versions after 00 may add fields. Version ff is forbidden. */
const TRACEPARENT = /^(?!ff)([\da-f]{2})-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})(-.*)?$/;

/** The flags that the W3C has defined: sampled, and random trace id. Others must not be passed on. */
const KNOWN_FLAGS = 3;

/** Reads a W3C `traceparent` header. Undefined if it is invalid. */
export function parseTraceparent(header: unknown): ISpanContext | undefined {
  const match = typeof header === 'string' && TRACEPARENT.exec(header.trim());
  if (!match || (match[1] === '00' && match[5])) return undefined;
  const context = { traceId: match[2], spanId: match[3], traceFlags: parseInt(match[4], 16), isRemote: true };
  return isSpanContextValid(context) ? context : undefined;
}

/** Writes a span context as the value of a W3C `traceparent` header. */
export function formatTraceparent({ traceId, spanId, traceFlags = SAMPLED }: ISpanContext): string {
  return `00-${traceId}-${spanId}-0${traceFlags & KNOWN_FLAGS}`;
}
