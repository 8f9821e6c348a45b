import { finite } from '../../channels/item-values.js';
import { groupBy } from '../../platform/group-by.js';
import { attempt, ignore } from '../../platform/guard.js';
import { type Entry, listOf, objectsOf } from './entry.js';

export const BREADCRUMBS_KEY = 'error.breadcrumbs';

const MAX_BREADCRUMBS = 100;
const MAX_BREADCRUMBS_LENGTH = 65536;
const TOP_FRAMES = 3;

/** Only so much of a message or a frame is compared, which also bounds what the patterns cost. */
const COMPARED_LENGTH = 300;
const COMPARED_LINES = 50;

export interface ErrorGroup {
  /** The same for the same error, whenever it happens. */
  key: string;
  /** Latest first. */
  entries: Entry[];
}

export interface Breadcrumb {
  time: number;
  type: string;
  text: string;
  status?: number;
}

/** `at name (place)` in V8, `name@place` in Firefox and Safari. */
export const isFrame = (line: string): boolean => /^\s*at\s|^[^:]*@/.test(line);

/** `Type: message`, where the message may name the type already. */
export function errorTitle(type = '', message = ''): string {
  const namesType = message === type || message.replace(/^Uncaught /, '').startsWith(`${type}: `);
  return type && message && !namesType ? `${type}: ${message}` : message || type;
}

/** The app's own frames where they are known, since many errors pass through the same library code. */
function topFrames({ stack = '', originalStack = [] }: Entry): string[] {
  const places = originalStack.flatMap(({ original }) => original ?? []);
  const own = places.filter(({ isLibrary }) => !isLibrary);
  const frames = own.length
    ? own.map(({ file, line }) => `${file}:${line}`)
    : stack
        .split('\n', COMPARED_LINES)
        .map((line) => line.slice(0, COMPARED_LENGTH).replace(/\?[^:]*/, ''))
        .filter(isFrame);
  return frames.slice(0, TOP_FRAMES);
}

/** The type, and the message without what differs each time. Quoted text tells errors apart that have no frames. */
function shapeOf(title: string, hasFrames: boolean): string {
  const [type, ...rest] = title.slice(0, COMPARED_LENGTH).split(': ');
  const message = rest.length ? rest.join(': ') : type;
  const unquoted = hasFrames ? message.replace(/"[^"]*"|\B'[^']*'/g, '#') : message;
  return `${rest.length ? type : ''}: ${unquoted.replace(/\S+/g, (word) => (/[\d@]|:\/\//.test(word) ? '#' : word))}`;
}

const signatures = /* @__PURE__ */ new WeakMap<Entry, string>();

function signatureOf(entry: Entry): string {
  if (!signatures.has(entry)) {
    const frames = topFrames(entry);
    signatures.set(entry, [shapeOf(entry.name, frames.length > 0), ...frames].join('\n'));
  }
  return signatures.get(entry)!;
}

/** Short enough for a URL. */
function digest(text: string): string {
  let hash = 0;
  for (let index = 0; index < text.length; index++)
    hash = (Math.imul(hash, 31) + text.charCodeAt(index)) >>> 0;
  return hash.toString(36);
}

/** Groups errors by type, the shape of the message, and the top frames. The group seen last comes first. */
export function groupErrors(errors: Entry[]): ErrorGroup[] {
  const latestFirst = [...errors].reverse().sort((a, b) => b.time - a.time);
  return Array.from(groupBy(latestFirst, signatureOf), ([signature, entries]) => ({
    key: digest(signature),
    entries,
  }));
}

/** Oldest first. Any page can post anything here, so what is not a breadcrumb is left out. */
export function breadcrumbsOf({ attributes }: Entry): Breadcrumb[] {
  const json = attributes?.[BREADCRUMBS_KEY];
  if (typeof json !== 'string' || json.length > MAX_BREADCRUMBS_LENGTH) return [];
  return objectsOf(listOf(attempt(ignore, (): unknown => JSON.parse(json))).slice(-MAX_BREADCRUMBS))
    .flatMap(({ time, type, text, status }) =>
      typeof time === 'number' && isFinite(time) && typeof type === 'string' && typeof text === 'string'
        ? { time, type, text, status: finite(status) }
        : [],
    )
    .sort((a, b) => a.time - b.time);
}
