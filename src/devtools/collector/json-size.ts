/** Two characters make a value, so the size of a body bounds neither the time nor the memory that it takes. */
export const MAX_JSON_VALUES = 1_000_000;

/** Writing a value out takes time by the square of its depth. */
export const MAX_JSON_DEPTH = 256;

/**
 * Measures JSON, or lines of JSON, in one pass that builds nothing. An empty object or list counts twice.
 * Counting ends once `values` is over the limit.
 */
export function measureJson(text: string): { values: number; depth: number } {
  let values = 0;
  let depth = 0;
  let level = 0;
  let isInString = false;
  for (let index = 0; index < text.length && values <= MAX_JSON_VALUES; index++) {
    const character = text[index];
    // No string spans lines, so a quote that is left open cannot hide the lines after it.
    if (character === '\n') isInString = false;
    else if (character === '"') isInString = !isInString;
    else if (isInString) {
      if (character === '\\' && text[index + 1] !== '\n') index++;
    } else if (character === ',') values++;
    else if (character === '[' || character === '{') {
      values++;
      depth = Math.max(depth, ++level);
    } else if (character === ']' || character === '}') level--;
  }
  return { values, depth };
}

/** Whether a parsed value has more levels than this. */
export function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return !levels || Object.values(value).some((inner) => isDeeperThan(levels - 1, inner));
}
