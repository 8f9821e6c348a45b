/** A replacer that undoes what `toJSON` has made of a value. */
function original(this: Record<string, unknown>, key: string): unknown {
  return this[key];
}

/**
 * Plain data as JSON. Use it for all that is sent or stored: Prototype.js and MooTools give every array a
 * `toJSON`, with which `JSON.stringify` writes an array as text.
 */
export function toJson(value: unknown): string {
  // Any replacer takes the engine off its fast path.
  return JSON.stringify(value, 'toJSON' in Array.prototype ? original : undefined);
}
