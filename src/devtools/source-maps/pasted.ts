import { DEBUG_IDS_PROPERTY } from '../../errors/debug-ids.js';
import { attempt, ignore } from '../../platform/guard.js';
import { isObject } from '../../platform/values.js';
import { parseFrame } from './frames.js';

// Finds the stacks in what people paste or save.

export interface PastedStack {
  stack: string;
  debugIds?: unknown;
}

const MAX_DEPTH = 32;

/** The keys under which exports hold a stack as text. */
const STACK_KEY = /^(stack|rawStack|stackTrace|exception\.stacktrace)$/i;

/** What Docker Compose, kubectl and loggers put before each line: a service, a label in brackets, a time. */
const LOG_PREFIX =
  /^(?:[\w.-]{1,64} +\| ?|\[[^\]\n{"]{1,200}\] |\d{4}-\d\d-\d\d[T ][\d:.,]{5,20}(?:Z|[+-]\d\d:?\d\d)? ){1,4}/gm;

/** Windows tools save UTF-16, with or without a mark, and older ones a code page. */
export function decode(bytes: Uint8Array): string {
  const isUtf16 = (mark: number, zeroAt: number): boolean =>
    (bytes[0] << 8) + bytes[1] === mark || (bytes[zeroAt] === 0 && bytes[zeroAt + 2] === 0);
  const encoding = isUtf16(0xfffe, 1) ? 'utf-16le' : isUtf16(0xfeff, 0) ? 'utf-16be' : 'utf-8';
  return (
    attempt(ignore, () => new TextDecoder(encoding, { fatal: encoding === 'utf-8' }).decode(bytes)) ??
    new TextDecoder('windows-1252').decode(bytes)
  );
}

/** Takes out what terminals, web pages and mail add, and puts each frame on a line of its own. */
function tidy(text: string): string {
  const lines = text
    // eslint-disable-next-line no-control-regex -- These are a terminal's colours.
    .replace(/\x1b\[[\d;]*m|[\u200b\ufeff]/g, '')
    .replace(/\r\n?|[\u0085\u2028\u2029]/g, '\n')
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/^\n+/, '')
    .trimEnd();
  // A stack that was copied out of JSON still has its escapes, and one from a table has lost its line breaks.
  return lines.includes('\n')
    ? lines
    : lines
        .replace(/(\\r)?\\n(?=\s+at |\S*@)/g, '\n')
        .replace(/(:\d+:\d+)[ \t]+(?=[^\s@]*@)/g, '$1\n')
        .replace(/(?<=\S)[ \t]+at (?=(?:new |async )?\S+ \(|\S+:\d+:\d+)/g, '\n    at ');
}

const hasFrames = (text: string): boolean => text.split('\n').some(parseFrame);

function parseJson(text: string): unknown {
  return /^\s*[[{"]/.test(text) ? attempt(ignore, () => JSON.parse(text)) : undefined;
}

/** OTLP writes attributes as a list of keys and values. */
function asRecord(value: object): Record<string, unknown> {
  const pairs =
    Array.isArray(value) && value.every((one) => typeof one?.key === 'string') ? value : undefined;
  return pairs?.length
    ? Object.fromEntries(pairs.map(({ key, value }) => [key, value?.stringValue]))
    : (value as Record<string, unknown>);
}

/** An exception as Azure keeps it. The column of a frame survives only in `assembly`. */
function fromParsedStack({
  parsedStack,
  type,
  typeName,
  message,
}: Record<string, unknown>): string | undefined {
  if (!Array.isArray(parsedStack) || !parsedStack.length) return undefined;
  const kind = String(type ?? typeName ?? 'Error');
  const text = String(message ?? '');
  const frames = parsedStack.map((frame) => {
    const { assembly, method, fileName, line } = Object(frame);
    return '    ' + (parseFrame(String(assembly)) ? assembly : `at ${method} (${fileName}:${line})`);
  });
  return [text.startsWith(kind) ? text : `${kind}: ${text}`, ...frames].join('\n');
}

/** What a value and all inside it hold. Debug IDs that no stack inside has taken are for those around it. */
interface Findings {
  stacks: PastedStack[];
  debugIds?: unknown;
}

/** Tells whether a text, under this key, is a stack. */
type StackTest = (key: string, text: string) => boolean;

const byKey: StackTest = (key) => STACK_KEY.test(key);
const byFrames: StackTest = (_, text) => !parseJson(text) && hasFrames(text);

function search(given: unknown, isStack: StackTest, depth = 0): Findings {
  // Exports nest JSON as text, in `details` and `customDimensions` for instance.
  const value = typeof given === 'string' ? parseJson(given) : given;
  if (!isObject(value) || depth > MAX_DEPTH) return { stacks: [] };
  const record = asRecord(value);
  const stackKey = Object.keys(record).find(
    (key) => typeof record[key] === 'string' && record[key] && isStack(key, record[key]),
  );
  const own = stackKey ? tidy(record[stackKey] as string) : fromParsedStack(record);
  const inner = Object.values(record).map((member) => search(member, isStack, depth + 1));
  // An item of the collector repeats its stack in `raw`.
  const stacks: PastedStack[] = own ? [{ stack: own }] : inner.flatMap((found) => found.stacks);
  const debugIds = record[DEBUG_IDS_PROPERTY] ?? inner.find((found) => found.debugIds)?.debugIds;
  if (!stacks.length) return { stacks, debugIds };
  return { stacks: stacks.map((one) => ({ stack: one.stack, debugIds: one.debugIds ?? debugIds })) };
}

/** The quoted cells of each row of a CSV export, if they hold JSON. */
function csvRows(text: string): string[][] {
  const rows: string[][] = [[]];
  for (const [token] of text.matchAll(/"[^"]*"(?:"[^"]*")*|\n/g)) {
    if (token === '\n') rows.push([]);
    else rows.at(-1)!.push(token.slice(1, -1).replaceAll('""', '"'));
  }
  return rows;
}

/** JSON without the code fence, comment or log prefix around it, and without the commas that an edit has left. */
function jsonWithin(text: string): string {
  const end = Math.max(text.lastIndexOf(']'), text.lastIndexOf('}')) + 1;
  return text.slice(text.search(/[[{]/), end).replace(/,(?=\s*[\]}])/g, '');
}

/** The first reading that finds a stack. Those after it are never made. */
function firstFound(...readings: (() => PastedStack[])[]): PastedStack[] {
  for (const read of readings) {
    const stacks = read();
    if (stacks.length) return stacks;
  }
  return [];
}

function asPlainStack(text: string): PastedStack[] {
  const stack = tidy(text);
  return hasFrames(stack) ? [{ stack }] : [];
}

/**
 * The stacks in a plain stack, JSON, lines of JSON or a CSV export. Frames under any key at all may be a mere
 * address, so that reading comes last.
 */
export function stacksIn(pasted: string): PastedStack[] {
  const lines = pasted.replace(/\r\n?/g, '\n');
  const json = parseJson(lines);
  if (typeof json === 'string') return stacksIn(json);
  if (json)
    return firstFound(
      () => search(json, byKey).stacks,
      () => search(json, byFrames).stacks,
    );
  const text = lines.replace(LOG_PREFIX, '');
  const records = text.split('\n').map(parseJson);
  return firstFound(
    () => search(records, byKey).stacks,
    () => search(csvRows(lines), byKey).stacks,
    () => asPlainStack(text),
    () => search(jsonWithin(text), byKey).stacks,
    () => search(records, byFrames).stacks,
  );
}
