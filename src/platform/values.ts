import { isError } from '@nevware21/ts-utils';
import { clip } from './text.js';

/** What is left of a value after {@link toPlain}: nothing in it can throw, loop or run code. */
export type Plain = string | number | boolean | null | undefined | Plain[] | PlainObject;
export interface PlainObject {
  [key: string]: Plain;
}

export const MAX_DEPTH = 16;
export const MAX_VALUES = 10000;
export const MAX_TEXT_LENGTH = 65536;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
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

/**
 * A bounded copy of any value that JSON can hold, with a short stand-in for each part that it cannot.
 * Non-finite numbers stay, since protocols differ on them. All text passes through `mapText`.
 */
export function toPlain(root: unknown, mapText: (text: string) => string = String): Plain {
  const ancestors: unknown[] = [];
  let room = MAX_VALUES;

  function copy(value: unknown, skipToJSON?: boolean): Plain {
    const type = typeof value;
    if (value == null || type === 'number' || type === 'boolean') return value as Plain;
    if (type === 'function') return '[function]';
    if (type !== 'object') return mapText(clip(String(value), MAX_TEXT_LENGTH));
    if (ancestors.indexOf(value) >= 0) return '[circular]';
    if (ancestors.length >= MAX_DEPTH) return '[too deep]';
    const depth = ancestors.length;
    try {
      const { toJSON } = value as { toJSON?: unknown };
      if (!skipToJSON && typeof toJSON === 'function') return copy(toJSON.call(value), true);
      ancestors.push(value);
      return copyObject(value as Record<string, unknown>);
    } catch {
      return '[unreadable]';
    } finally {
      if (ancestors.length > depth) ancestors.pop();
    }
  }

  function copyObject(value: Record<string, unknown>): Plain {
    if (Object.getPrototypeOf(value) !== Object.prototype) {
      if (Array.isArray(value) || ArrayBuffer.isView(value)) {
        const list: Plain[] = [];
        for (let index = 0; index < (value as unknown[]).length && room-- > 0; index++) {
          list.push(copy(read(value, index)));
        }
        return list;
      }
      // Frameworks hang their whole state off DOM nodes.
      if (value.nodeType && value.nodeName) return `[${String(value.nodeName).toLowerCase()} node]`;
      if (isError(value)) value = merged({ name: value.name, message: value.message }, value);
    }
    const result: PlainObject = {};
    for (const key of Object.keys(value)) {
      if (room-- <= 0) break;
      put(result, key, copy(read(value, key)));
    }
    return result;
  }

  return copy(root);
}

/** A plain value as text: objects as JSON. */
export function plainToText(value: Plain): string {
  return isObject(value) ? JSON.stringify(value) : String(value);
}

/** Any value as text, without throwing. */
export function toText(value: unknown): string {
  return typeof value === 'string' ? value : plainToText(toPlain(value));
}
