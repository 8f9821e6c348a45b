/** Text without its escapes, and the way back to the text as it was written. */
export interface Unescaped {
  plain: string;
  /** Where the character at `index` of `plain` starts in the written text. */
  placeOf(index: number): number;
  /** How many times the character at `index` of `plain` was percent-encoded. */
  depthOf(index: number): number;
}

/** Each layer costs one pass over the text. */
const MAX_LAYERS = 8;

const ENTITIES: Record<string, string | undefined> = { amp: '&', apos: "'", quot: '"' };

/** A percent escape of ASCII, an HTML entity, or an escape of JSON or JavaScript. */
const ESCAPE = /%[0-7][\da-f]|&(?:amp|apos|quot|#\d+|#x[\da-f]+);|\\(?:u[\da-f]{4}|x[\da-f]{2}|[\\/'])/gi;

function characterOf(escape: string): string {
  const body = escape.toLowerCase().replace(/^(&#|\W)|;/g, '');
  const code = escape[0] === '&' ? Number('0' + body) : parseInt(body.replace(/[ux]/, ''), 16);
  return ENTITIES[body] ?? (code >= 0 ? String.fromCharCode(code) : body);
}

/** Undoes the encodings in which URLs travel, in any order and mixture. */
export function unescaped(text: string): Unescaped {
  let plain = text;
  let places: number[] | undefined;
  /** By place. */
  const depths: Record<number, number | undefined> = {};
  const placeOf = (index: number): number => (places ? places[index] : index);

  for (let layer = 0; layer < MAX_LAYERS && plain.search(ESCAPE) >= 0; layer++) {
    const { length } = plain;
    const kept: number[] = [];
    let next = 0;
    const keepThrough = (index: number): void => {
      while (next <= index) kept.push(placeOf(next++));
    };
    plain = plain.replace(ESCAPE, (escape: string, index: number) => {
      const place = placeOf(index);
      if (escape[0] === '%') depths[place] = (depths[place] ?? 0) + 1;
      keepThrough(index);
      next = index + escape.length;
      return characterOf(escape);
    });
    keepThrough(length);
    places = kept;
  }
  return { plain, placeOf, depthOf: (index) => depths[placeOf(index)] ?? 0 };
}
