/** @hot */
const NOT_ASCII = /[\u0080-\uffff]/;

/** What HTTP allows as the name of a header, a cookie or an entry of baggage. */
export const HTTP_TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** The size of `text` in UTF-8. */
export function byteLength(text: string): number {
  let bytes = text.length;
  if (!NOT_ASCII.test(text)) return bytes;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    // Each half of a surrogate pair stands for two of its four bytes.
    if (unit > 0x7f) bytes += unit < 0x800 || (unit & 0xf800) === 0xd800 ? 1 : 2;
  }
  return bytes;
}

/** Cuts `text` to `limit` UTF-16 units, never through a surrogate pair. Before redaction, use `shorten`. */
export function clip(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return text.slice(0, (text.charCodeAt(limit - 1) & 0xfc00) === 0xd800 ? limit - 1 : limit);
}

/**
 * Replaces the lone surrogates that `JSON.stringify` wrote as escapes. Strict readers refuse them, along
 * with the whole request.
 */
export function wellFormedJson(json: string): string {
  if (json.indexOf('\\ud') < 0) return json;
  return json.replace(/\\(ud[89a-f]..|.)/g, (escape) => (escape.length > 2 ? '\ufffd' : escape));
}
