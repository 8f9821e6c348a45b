import { attempt, ignore } from '../platform/guard.js';
import { HTTP_TOKEN } from '../platform/text.js';
import { toText } from '../platform/values.js';
import { fold } from '../platform/fold.js';
import { createBaggage, type IBaggage } from './baggage.js';

// The grammar and limits of https://www.w3.org/TR/baggage/.

const MAX_MEMBERS = 180;
const MAX_BYTES = 8192;

/** How much of a header is read. It leaves room for white space and for members that are skipped. */
const MAX_READ_LENGTH = 65536;

const OCTETS = /^[!#-+\--:<-[\]-~]*$/;
const SURROGATES = /[\ud800-\udbff][\udc00-\udfff]|[\ud800-\udfff]/g;

/** `key` or `key=value`, without the white space around either. Undefined if the grammar forbids it. */
function parsePair(text: string): [key: string, value?: string] | undefined {
  const [first, ...rest] = text.split('=');
  const key = first.trim();
  const value = rest.join('=').trim();
  if (!HTTP_TOKEN.test(key) || !OCTETS.test(value)) return undefined;
  return rest.length ? [key, value] : [key];
}

function validProperties(properties: string[]): string[] {
  return properties.map((property) => parsePair(property)?.join('=') ?? '').filter(Boolean);
}

function encode(value: string): string {
  return encodeURIComponent(value.replace(SURROGATES, (units) => (units.length > 1 ? units : '\ufffd')));
}

/** Bytes that are not UTF-8 become U+FFFD, which `decodeURIComponent` refuses to do. */
function decode(value: string): string {
  return value.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    const bytes = (): number[] =>
      escapes
        .split('%')
        .slice(1)
        .map((hex) => parseInt(hex, 16));
    return (
      attempt(ignore, () => decodeURIComponent(escapes)) ??
      new TextDecoder('utf-8', { ignoreBOM: true }).decode(new Uint8Array(bytes()))
    );
  });
}

/** The members that fit the limits, in order. None is ever cut. */
function withinLimits<T>(members: T[], textOf: (member: T) => string): T[] {
  let count = 0;
  let room = MAX_BYTES + 1;
  return members.filter((member) => {
    const size = textOf(member).length + 1;
    if (size > room || count >= MAX_MEMBERS) return false;
    room -= size;
    return ++count;
  });
}

/** Reads a `baggage` header. Invalid members are left out. */
export function parseBaggage(header: string): IBaggage {
  const parts = header.slice(0, MAX_READ_LENGTH).split(',');
  if (header.length > MAX_READ_LENGTH) parts.pop();
  const members: { key: string; value: string; properties: string[] }[] = [];
  for (const part of parts) {
    const [pair, ...properties] = part.split(';');
    const [key, value] = parsePair(pair) ?? [];
    if (key && value !== undefined) members.push({ key, value, properties: validProperties(properties) });
  }
  return fold(
    withinLimits(members, ({ key, value, properties }) => [`${key}=${value}`, ...properties].join()),
    (baggage, { key, value, properties }) =>
      baggage.setEntry(key, {
        value: decode(value),
        ...(properties.length && { metadata: properties.join(';') }),
      }),
    createBaggage(),
  );
}

/** Writes a `baggage` header. Entries whose key is no HTTP token are left out. */
export function formatBaggage(baggage: IBaggage): string {
  const members = baggage
    .getAllEntries()
    .filter(([key]) => HTTP_TOKEN.test(key))
    .map(([key, { value, metadata }]) =>
      [`${key}=${encode(toText(value))}`, ...validProperties(String(metadata ?? '').split(';'))].join(';'),
    );
  return withinLimits(members, String).join();
}
