import { base64 } from '../../platform/base64.js';
import {
  byteCopies,
  isObject,
  keysOf,
  type Plain,
  type PlainObject,
  plainToText,
} from '../../platform/values.js';
import { finite } from '../item-values.js';

// The JSON mapping of OTLP's common types. A field that is undefined is left out of the text.

/** A double. JSON has no numbers for NaN and the infinities, so protobuf spells them out. */
export function double(value: number): number | string {
  return isFinite(value) ? value : String(value);
}

export function anyValue(value: Plain): object {
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'number')
    return Number.isSafeInteger(value) ? { intValue: value } : { doubleValue: double(value) };
  if (!isObject(value)) return {};
  // The copy of a Node `Buffer` is what its `toJSON` gives.
  const list = Array.isArray(value) ? value : value.data;
  if (byteCopies.get(value) && Array.isArray(list)) return { bytesValue: base64(list as number[]) };
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  return { kvlistValue: { values: Object.keys(value).map((key) => ({ key, value: anyValue(value[key]) })) } };
}

/** Attributes, from values that are plain already. Those without a key or a value are left out. */
export function keyValues(attributes: unknown): object[] {
  const values = attributes as PlainObject;
  return keysOf(values)
    .filter((key) => key && values[key] != null)
    .map((key) => ({ key, value: anyValue(values[key]) }));
}

/** A string field. One value of another type would make the endpoint refuse its whole batch. */
export function text(value: unknown): string | undefined {
  return value == null || value === '' ? undefined : plainToText(value as Plain);
}

/** An unsigned 32-bit field. Zero is its default, and so is left out. */
export function count(value: unknown): number | undefined {
  return Math.min(Math.max(Math.floor(finite(value) ?? 0), 0), 0xffffffff) || undefined;
}

/** The year 2500, not far below the last moment that 64 bits of nanoseconds can hold. */
const LATEST_MS = 16725225600000;

/** Epoch milliseconds as nanoseconds. A double holds them to a quarter of a microsecond, so the rest is noise. */
export function unixNano(ms: number): string {
  const bounded = Math.min(Math.max(ms || 0, 0), LATEST_MS);
  const micros = Math.round((bounded % 1) * 1000);
  const whole = Math.floor(bounded) + Math.floor(micros / 1000);
  return (whole + String(micros % 1000).padStart(3, '0') + '000').replace(/^0+(?=\d)/, '');
}
