import { type Unescaped, unescaped } from './escapes.js';
import { clip } from './text.js';

export type Redactor = (text: string) => string;

/** Where a secret that starts at `start` ends, if it is one. `depth` is that of the sign before it. */
type FindEnd = (view: Unescaped, start: number, depth: number) => number | undefined;

const AUTHORITY_START = /\/\//g;
/** @hot */
const AUTHORITY_MARK = /[\s/?#"<>\\&@]/;

/** In a stack frame a value ends before ":line:column". A backslash ends it only as an escape of JSON. */
const VALUE_END = /[&#\s"<>]|\\["nrt]|:\d+:\d+(?![^\s)"\\])|$/g;

/** At worst the 4 characters of `//a@` become 20. */
const MAX_GROWTH = 5;

/** How far past a cut the `@` of a password is looked for. What runs on further counts as a password. */
const LOOKAHEAD = 4096;

/** A delimiter that is encoded more often than the `=` is part of the value. */
const endOfValue: FindEnd = ({ plain, depthOf }, start, depth) => {
  VALUE_END.lastIndex = start;
  let end;
  do end = VALUE_END.exec(plain)!.index;
  while (depthOf(end) > depth);
  return end;
};

/** The last `@` of an authority, since a password may hold others. */
const endOfCredentials: FindEnd = ({ plain, depthOf }, start, depth) => {
  let end;
  // In `//host&mail=a%40b` the `@` belongs to the next parameter.
  let deepestAtSign = Infinity;
  for (let index = start; index < plain.length; index++) {
    const mark = plain[index];
    if (!AUTHORITY_MARK.test(mark)) continue;
    const own = depthOf(index);
    if (mark === '@') {
      const isXPath = plain[index - 1] === '[' && depthOf(index - 1) <= own;
      if (index > start && own <= deepestAtSign && !isXPath) end = index;
    } else if (mark === '&' && own >= depth) {
      deepestAtSign = Math.min(deepestAtSign, own);
    } else if (own <= depth) {
      break;
    }
  }
  return end;
};

/** Looks for secrets in the unescaped text, and replaces in the written one those that reach `from`. */
function hide(text: string, opening: RegExp, findEnd: FindEnd, standIn: string, from = 0): string {
  const view = unescaped(text);
  let result = '';
  let copied = 0;
  for (let match; (match = opening.exec(view.plain));) {
    const start = opening.lastIndex;
    const end = findEnd(view, start, view.depthOf(start - 1));
    opening.lastIndex = end ?? match.index + 1;
    // A stand-in that a length limit has cut must not grow back.
    if (end && (view.placeOf(end + 1) ?? from) >= from && standIn.indexOf(text.slice(view.placeOf(start)))) {
      result += text.slice(copied, view.placeOf(start)) + standIn;
      copied = view.placeOf(end);
    }
  }
  return result + text.slice(copied);
}

/** Hides the user and password of each URL, or of those that reach the place `from`. */
export function hideCredentials(text: string, from?: number): string {
  return hide(text, AUTHORITY_START, endOfCredentials, 'REDACTED:REDACTED', from);
}

/** Hides the value after each match of `names`, a global pattern that ends in `=`. */
export function hideValues(text: string, names: RegExp): string {
  return hide(text, names, endOfValue, 'REDACTED');
}

/**
 * Cuts text that is yet to be redacted. A bare cut could take away the `@` by which a password is known.
 * With `redact`, the result is within `limit` even after redaction, which can make text longer. Without, only
 * credentials that the cut would split are hidden: a value is still known by the name before it.
 */
export function shorten(text: string, limit: number, redact?: Redactor): string {
  if (text.length * (redact ? MAX_GROWTH : 1) <= limit) return text;
  const reach = limit + LOOKAHEAD;
  const safe = redact
    ? redact(text)
    : hideCredentials(text.length > reach ? text.slice(0, reach) + '@' : text, limit);
  return Math.max(text.length, safe.length) > limit ? clip(safe, limit) : text;
}
