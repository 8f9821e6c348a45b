import { finite } from '../../channels/item-values.js';
import { isObject, type Plain } from '../../platform/values.js';
import type { Entry } from './entry.js';
import { describeLine } from './stack.js';

export type Filter = (entry: Entry) => boolean;

const texts = /* @__PURE__ */ new WeakMap<Entry, string>();

function flatten(value: unknown): string {
  return isObject(value) ? Object.values(value).map(flatten).join('\n') : String(value ?? '');
}

function searchText(entry: Entry): string {
  let text = texts.get(entry);
  if (text === undefined) {
    const { kind, name, traceId, spanId, parentId, level, type, status, service, stack, reason } = entry;
    const pairs = Object.entries({ ...entry.context, ...entry.attributes })
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => `${key}=${flatten(value)}`);
    const sources = entry.originalStack?.map((line) => (line.original ? describeLine(line) : line.reason));
    text = flatten([
      sources,
      [kind, name, traceId, spanId, parentId, level, type, status, service, stack, reason],
      [entry.failed ? 'failed' : '', entry.metric?.rating, entry.events, entry.links, entry.perf, pairs],
    ]).toLowerCase();
    texts.set(entry, text);
  }
  // Fates change, so they are read anew.
  return entry.fates ? `${text}\n${flatten(entry.fates).toLowerCase()}` : text;
}

/** What a name in a condition stands for: a field of the entry, or else an attribute. */
function fieldOf(entry: Entry, wanted: string): Plain {
  const { kind, name, level, type, status, service, duration, metric, context, attributes } = entry;
  const find = (fields: object = {}): Plain =>
    Object.entries(fields).find(([key]) => key.toLowerCase() === wanted)?.[1] as Plain;
  return (
    find({ kind, name, level, type, status, service, duration, value: metric?.value }) ??
    find(attributes) ??
    find(context)
  );
}

/** The test that a word such as `service=api` or `duration>1.5s` stands for. */
function conditionOf(word: string): Filter | undefined {
  const [, field, operator, operand] = /^([^<>=]+)([<>]=?|=)(.+)$/.exec(word) ?? [];
  if (!field) return undefined;
  if (operator === '=') return (entry) => flatten(fieldOf(entry, field)).toLowerCase() === operand;
  const [, digits, unit] = /^(-?[\d.]+)(m?s)?$/.exec(operand) ?? [];
  const limit = Number(digits) * (unit === 's' ? 1000 : 1);
  return (entry) => {
    const difference = (finite(fieldOf(entry, field)) ?? NaN) - limit;
    return (
      (operator[0] === '>' ? difference > 0 : difference < 0) || (difference === 0 && operator[1] === '=')
    );
  };
}

/**
 * Matches entries that contain every word of `query`, in any case. An attribute reads as `key=value`.
 * A word that is a condition also matches the entries that meet it.
 */
export function createFilter(query: string): Filter {
  const tests = query
    .toLowerCase()
    // People type `duration > 100 ms` as one condition.
    .replace(/\b ?([<>]=?) ?(-?[\d.]+)(?: ?(m?s)\b)?/g, '$1$2$3')
    .replace(/\b = (?=\S)/g, '=')
    .split(/\s+/)
    .filter(Boolean)
    .map((word): Filter => {
      const meets = conditionOf(word);
      return (entry) => searchText(entry).includes(word) || !!meets?.(entry);
    });
  return (entry) => tests.every((test) => test(entry));
}
