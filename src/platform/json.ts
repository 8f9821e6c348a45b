function writeJson(value: unknown): string | undefined {
  if (typeof value !== 'object' || !value) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((entry) => writeJson(entry) ?? 'null').join()}]`;
  const members = Object.keys(value).map((key) => {
    const text = writeJson(value[key as keyof object]);
    return text && `${JSON.stringify(key)}:${text}`;
  });
  return `{${members.filter(Boolean).join()}}`;
}

/**
 * Plain data as JSON. Use it for all that is sent or stored: Prototype.js and MooTools give every array a
 * `toJSON`, with which `JSON.stringify` writes an array as text.
 */
export function toJson(value: unknown): string {
  return 'toJSON' in Array.prototype ? writeJson(value)! : JSON.stringify(value);
}
