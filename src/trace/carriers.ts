import type { ITextMapGetter, ITextMapSetter } from '../context/trace-config-types.js';
import { isObject, keysOf, put, read } from '../platform/values.js';

type HeaderMap = Pick<Headers, 'get' | 'set' | 'forEach'>;

function isHeaderMap(carrier: unknown): carrier is HeaderMap {
  return typeof read(carrier, 'get') === 'function' && typeof read(carrier, 'forEach') === 'function';
}

/** Reads `Headers`, a `Map` or a plain object, whatever the letter case of its keys. */
export const defaultTextMapGetter: ITextMapGetter = {
  get(carrier, key) {
    const values: string[] = [];
    for (const name of defaultTextMapGetter.keys(carrier)) {
      if (name.toLowerCase() !== key.toLowerCase()) continue;
      const found = isHeaderMap(carrier) ? carrier.get(name) : read(carrier, name);
      for (const value of ([] as unknown[]).concat(found)) if (typeof value === 'string') values.push(value);
    }
    return values.length > 1 ? values : values[0];
  },

  keys(carrier) {
    if (!isHeaderMap(carrier)) return keysOf(carrier);
    const keys: string[] = [];
    carrier.forEach((_value, key) => keys.push(String(key)));
    return keys;
  },
};

/** Writes to `Headers`, a `Map` or a plain object. */
export const defaultTextMapSetter: ITextMapSetter = {
  set(carrier, key, value) {
    if (isHeaderMap(carrier)) carrier.set(key, value);
    else if (isObject(carrier)) put(carrier, key, value);
  },
};
