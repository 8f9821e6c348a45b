import { shorten } from './secrets.js';
import { clip } from './text.js';
import { toJson } from './json.js';

/** What is left of a value after {@link toPlain}: nothing in it can throw, loop or run code. */
export type Plain = string | number | boolean | null | undefined | Plain[] | PlainObject;
export interface PlainObject {
  [key: string]: Plain;
}

export const MAX_DEPTH = 16;
const MAX_VALUES = 20000;
export const MAX_TEXT_LENGTH = 65536;

/** Long text counts as one value for each this many characters. */
const TEXT_PER_VALUE = 256;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** Whether the language calls `value` a `kind`, such as `Error`. Unlike `instanceof`, it holds across frames. */
export function isOfKind(value: unknown, kind: string): boolean {
  return Object.prototype.toString.call(value) === `[object ${kind}]`;
}

/** Whether `value` is an object literal, of any frame, rather than an array or an instance. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return isObject(value) && !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value);
}

export function isSameList(one: readonly unknown[], other: readonly unknown[]): boolean {
  for (let index = 0; index < one.length; index++) if (one[index] !== other[index]) return false;
  return one.length === other.length;
}

/** Reads a property whose getter, or whose proxy, may throw. */
export function read(owner: unknown, key: string | number): unknown {
  try {
    return (owner as Record<string, unknown> | undefined)?.[key];
  } catch {
    return '[unreadable]';
  }
}

/** Sets an own property. Plain assignment to `__proto__` would change the prototype instead. */
export function put<T>(owner: Record<string, T>, key: string, value: T): void {
  if (key === '__proto__') {
    Object.defineProperty(owner, key, { value, enumerable: true, writable: true, configurable: true });
  } else {
    owner[key] = value;
  }
}

/** The own keys of any value; none for one that is not an object or refuses to tell. */
export function keysOf(value: unknown): string[] {
  try {
    return isObject(value) ? Object.keys(value) : [];
  } catch {
    return [];
  }
}

/** A new object with the own properties of each source, later ones winning. Never throws. */
export function merged(...sources: unknown[]): Record<string, unknown> {
  const result = {};
  for (const source of sources) for (const key of keysOf(source)) put(result, key, read(source, key));
  return result;
}

/** As {@link merged} for one source. The engine clones an object many times faster than a loop fills one. */
export function copyOf(source: unknown): Record<string, unknown> {
  try {
    // The ES5 bundle spreads by assignment, which would lose this key.
    const isClonable = isObject(source) && !Object.prototype.hasOwnProperty.call(source, '__proto__');
    return isClonable ? { ...source } : merged(source);
  } catch {
    return merged(source);
  }
}

interface Stringifiable {
  toJSON?: unknown;
}

/** The plain copies of `Uint8Array`s, and their copies in turn. OTLP has a type for bytes, which JSON lacks. */
export const byteCopies = /* @__PURE__ */ new WeakMap<object, boolean>();

/** One run of {@link toPlain}. */
class Copier {
  private readonly ancestors: object[] = [];
  private room = MAX_VALUES;

  constructor(private readonly mapText: (text: string) => string) {}

  copy(value: unknown, skipToJSON?: boolean): Plain {
    if (typeof value === 'string')
      return value.length > TEXT_PER_VALUE ? this.fit(value) : this.mapText(value);
    if (typeof value === 'number' || typeof value === 'boolean' || value == null) return value;
    if (typeof value !== 'object')
      return typeof value === 'function' ? '[function]' : this.copy(String(value));

    const { ancestors } = this;
    const depth = ancestors.length;
    if (ancestors.indexOf(value) >= 0) return '[circular]';
    if (depth >= MAX_DEPTH) return '[too deep]';
    // One huge property must leave room for those beside it.
    const spared = depth && depth < 3 ? this.room >> 1 : 0;
    this.room -= spared;
    let result: Plain = '[unreadable]';
    try {
      const { toJSON } = value as Stringifiable;
      if (
        skipToJSON ||
        typeof toJSON !== 'function' ||
        // Old libraries add a `toJSON` to all arrays or objects, and replace that of dates.
        toJSON === (Array.prototype as Stringifiable).toJSON ||
        toJSON === ({} as Stringifiable).toJSON
      ) {
        ancestors.push(value);
        result = this.copyObject(value as Record<string, unknown>);
      } else if (toJSON === Date.prototype.toJSON) {
        result = isNaN(Number(value)) ? null : (value as Date).toISOString();
      } else {
        result = this.copy(toJSON.call(value), true);
      }
      if (value instanceof Uint8Array || byteCopies.get(value)) byteCopies.set(result as object, true);
    } catch {
      // The stand-in says all that can be said.
    }
    if (ancestors.length > depth) ancestors.pop();
    this.room += spared;
    return result;
  }

  private fit(longText: string): string {
    const text = shorten(longText, this.room > 0 ? MAX_TEXT_LENGTH : TEXT_PER_VALUE);
    this.room -= Math.floor(text.length / TEXT_PER_VALUE);
    return clip(this.mapText(text), MAX_TEXT_LENGTH);
  }

  private copyObject(value: Record<string, unknown>): Plain {
    if (Object.getPrototypeOf(value) !== Object.prototype) {
      if (Array.isArray(value) || ArrayBuffer.isView(value)) {
        const list: Plain[] = [];
        for (let index = 0, count = this.reserve((value as unknown[]).length); index < count; index++) {
          list.push(this.copy(read(value, index)));
        }
        return list;
      }
      // Frameworks hang their whole state off DOM nodes.
      if (value.nodeType && value.nodeName) return `[${String(value.nodeName).toLowerCase()} node]`;
      if (isOfKind(value, 'Error')) value = merged({ name: value.name, message: value.message }, value);
    }
    const keys = Object.keys(value);
    const count = this.reserve(keys.length);
    // Most entries stay as they are, so a clone needs few changes.
    const clone = count === keys.length ? copyOf(value) : undefined;
    const result = clone ?? {};
    for (let index = 0; index < count; index++) {
      const entry = clone ? clone[keys[index]] : read(value, keys[index]);
      const plain = this.copy(entry);
      if (!clone || plain !== entry) put(result, keys[index], plain);
    }
    return result as PlainObject;
  }

  /** How many of `count` entries there is room for. */
  private reserve(count: number): number {
    const granted = Math.max(0, Math.min(count || 0, this.room));
    this.room -= granted;
    return granted;
  }
}

/**
 * A bounded copy of any value that JSON can hold, with a short stand-in for each part that it cannot.
 * Non-finite numbers stay, since protocols differ on them. All text passes through `mapText`.
 */
export function toPlain(value: unknown, mapText: (text: string) => string = String): Plain {
  return new Copier(mapText).copy(value);
}

/** A plain value as text: objects as JSON. */
export function plainToText(value: Plain): string {
  return isObject(value) ? toJson(value) : String(value);
}

/** Any value as text, without throwing. */
export function toText(value: unknown): string {
  return typeof value === 'string' ? value : plainToText(toPlain(value));
}
