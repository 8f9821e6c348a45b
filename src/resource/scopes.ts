import type { IOTelAttributes, IOTelScope } from '../context/span-types.js';
import { keysOf, toPlain, toText } from '../platform/values.js';
import { toJson } from '../platform/json.js';

/** The scope of a logger or a meter, as a copy that the app cannot change. */
export function createScope(
  name: unknown,
  version: unknown,
  schemaUrl: unknown,
  attributes: unknown,
): IOTelScope {
  return {
    name: toText(name ?? ''),
    version: version == null ? undefined : toText(version),
    schemaUrl: schemaUrl == null ? undefined : toText(schemaUrl),
    attributes: keysOf(attributes).length ? (toPlain(attributes) as IOTelAttributes) : undefined,
  };
}

/** The same text for the same attributes, in whatever order they were given. */
export function attributesKey(attributes: IOTelAttributes = {}): string {
  return toJson(
    Object.keys(attributes)
      .sort()
      .map((key) => [key, attributes[key]]),
  );
}

export function scopeKey({ name, version, schemaUrl, attributes }: IOTelScope): string {
  return toJson([name, version, schemaUrl]) + attributesKey(attributes);
}
