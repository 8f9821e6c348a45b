import { isObject } from '../../platform/values.js';
import type { Entry } from './entry.js';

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
    text = flatten([
      [kind, name, traceId, spanId, parentId, level, type, status, service, stack, reason],
      [entry.failed ? 'failed' : '', entry.metric?.rating, entry.events, entry.links, entry.perf, pairs],
    ]).toLowerCase();
    texts.set(entry, text);
  }
  // Fates change, so they are read anew.
  return entry.fates ? `${text}\n${flatten(entry.fates).toLowerCase()}` : text;
}

/** Matches entries that contain every word of `query`, in any case. An attribute reads as `key=value`. */
export function createFilter(query: string): Filter {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  if (!words.length) return () => true;
  return (entry) => {
    const text = searchText(entry);
    return words.every((word) => text.includes(word));
  };
}
