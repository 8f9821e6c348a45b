import { finite } from '../../channels/item-values.js';
import { isObject, MAX_DEPTH, type Plain, type PlainObject } from '../../platform/values.js';
import { objectOf, textOf } from '../model/entry.js';

// The scalars of OTLP/JSON. A reader throws, naming the field, for what a real collector would refuse.

/** The latest moment that 64 bits of nanoseconds can hold. */
const LAST_MS = 2 ** 64 / 1e6;

export function repeated(owner: PlainObject, field: string): PlainObject[] {
  const list = owner[field] ?? [];
  if (!Array.isArray(list) || !list.every((one) => isObject(one) && !Array.isArray(one)))
    throw new Error(`${field} must be a list of objects`);
  return list as PlainObject[];
}

export function anyValue(value: Plain, depth = 0): Plain {
  if (value == null) return null;
  if (value !== objectOf(value)) throw new Error('A value must be an object such as {"stringValue":"text"}');
  if (depth > MAX_DEPTH) throw new Error(`A value is nested more than ${MAX_DEPTH} levels deep`);
  const { stringValue, boolValue, intValue, doubleValue, bytesValue, arrayValue, kvlistValue } = value;
  if (arrayValue) return repeated(objectOf(arrayValue), 'values').map((one) => anyValue(one, depth + 1));
  if (kvlistValue) return keyValues(objectOf(kvlistValue), 'values', depth + 1);
  const scalar = stringValue ?? boolValue ?? intValue ?? doubleValue ?? bytesValue ?? null;
  if (isObject(scalar)) throw new Error('A scalar value must not be an object');
  // Integers beyond 53 bits stay text, as do NaN and the infinities.
  if (intValue != null) return Number.isSafeInteger(finite(scalar)) ? Number(scalar) : scalar;
  return doubleValue == null ? scalar : (finite(scalar) ?? scalar);
}

export function keyValues(owner: PlainObject, field = 'attributes', depth = 0): PlainObject {
  return Object.fromEntries(
    repeated(owner, field).map(({ key, value }) => [textOf(key) ?? '', anyValue(value, depth)]),
  );
}

/** An id in lower case, or nothing for one that is absent or all zeros. */
export function optionalId(owner: PlainObject, field: string): string | undefined {
  const id = owner[field] || '';
  const digits = field === 'traceId' ? 32 : 16;
  if (typeof id !== 'string' || (id && id.length !== digits) || /[^\da-f]/i.test(id))
    throw new Error(`${field} must be ${digits} hexadecimal digits`);
  return /[^0]/.test(id) ? id.toLowerCase() : undefined;
}

/** Epoch milliseconds, or nothing for a time that is absent or zero. */
export function optionalTime(owner: PlainObject, field: string): number | undefined {
  const ms = (finite(owner[field] ?? 0) ?? NaN) / 1e6;
  if (!(ms >= 0 && ms <= LAST_MS)) throw new Error(`${field} must be nanoseconds since the epoch`);
  return ms || undefined;
}

export function required<T>(
  read: (owner: PlainObject, field: string) => T | undefined,
  owner: PlainObject,
  field: string,
): T {
  const value = read(owner, field);
  if (value === undefined) throw new Error(`${field} is required`);
  return value;
}
