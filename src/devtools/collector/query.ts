import { type Entry, KINDS } from '../model/entry.js';
import { createFilter } from '../model/search.js';

const PARAMETERS = ['kind', 'q', 'traceId', 'after', 'limit'];

function wholeNumber(parameters: URLSearchParams, name: string, fallback: number): number {
  const text = parameters.get(name);
  if (text === null) return fallback;
  if (!/^\d+$/.test(text)) throw new Error(`${name} must be a whole number, not "${text}".`);
  return Number(text);
}

/** The entries that a query string asks for, oldest first. Throws for a query that is mistaken. */
export function query(entries: Entry[], parameters: URLSearchParams): Entry[] {
  const unknown = [...parameters.keys()].find((name) => !PARAMETERS.includes(name));
  if (unknown !== undefined) throw new Error(`Unknown parameter "${unknown}". Use ${PARAMETERS.join(', ')}.`);
  const kinds = parameters.get('kind')?.split(',');
  const unknownKind = kinds?.find((kind) => !(KINDS as readonly string[]).includes(kind));
  if (unknownKind !== undefined) throw new Error(`Unknown kind "${unknownKind}". Use ${KINDS.join(', ')}.`);
  const after = wholeNumber(parameters, 'after', 0);
  const limit = wholeNumber(parameters, 'limit', Infinity);
  const traceId = parameters.get('traceId')?.toLowerCase();
  const matches = createFilter(parameters.get('q') ?? '');

  const found = entries.filter(
    (entry) =>
      entry.id! > after &&
      (!kinds || kinds.includes(entry.kind)) &&
      (!traceId || entry.traceId?.toLowerCase() === traceId) &&
      matches(entry),
  );
  return found.slice(Math.max(0, found.length - limit));
}
