import type { Entry } from './entry.js';

export interface TraceRow {
  entry: Entry;
  depth: number;
}

/** A span whose parent is not at hand, with all that happened under it, in the order of a waterfall. */
export interface Trace {
  start: number;
  end: number;
  failed: boolean;
  rows: TraceRow[];
}

const isTimed = ({ kind }: Entry): boolean => kind === 'span' || kind === 'pageview';

/** Envelopes have times in whole milliseconds, so ties are common. An instant then goes before a span. */
const inOrder = (a: Entry, b: Entry): number =>
  a.time - b.time || Number(isTimed(a)) - Number(isTimed(b)) || a.id! - b.id!;

/**
 * Trees of spans, latest first. They are not grouped by trace id: a page keeps one id for as long as it
 * is open, and a checkout would be a sliver in a waterfall of that length.
 */
export function buildTraces(entries: Entry[]): Trace[] {
  const spans = new Map<string, Entry>();
  for (const entry of entries) {
    if (entry.kind === 'span' && entry.spanId) spans.set(`${entry.traceId}/${entry.spanId}`, entry);
  }
  const children = new Map<Entry, Entry[]>();
  const roots: Entry[] = [];
  for (const entry of entries) {
    const parent = entry.parentId && spans.get(`${entry.traceId}/${entry.parentId}`);
    if (parent) (children.get(parent) ?? children.set(parent, []).get(parent)!).push(entry);
    else if (isTimed(entry)) roots.push(entry);
  }

  const seen = new Set<Entry>();
  function grow(root: Entry): Trace {
    const trace: Trace = { start: root.time, end: root.time, failed: false, rows: [] };
    const stack = [{ entry: root, depth: 0 }];
    for (let row; (row = stack.pop());) {
      const { entry, depth } = row;
      if (seen.has(entry)) continue;
      seen.add(entry);
      trace.rows.push(row);
      trace.start = Math.min(trace.start, entry.time);
      trace.end = Math.max(trace.end, entry.time + (entry.duration ?? 0));
      trace.failed ||= !!entry.failed;
      const latestFirst = children.get(entry)?.sort((a, b) => inOrder(b, a)) ?? [];
      for (const child of latestFirst) stack.push({ entry: child, depth: depth + 1 });
    }
    return trace;
  }

  const traces = roots.map(grow);
  // Spans that name each other as parents have no root.
  for (const span of spans.values()) if (!seen.has(span)) traces.push(grow(span));
  return traces.reverse().sort((a, b) => b.start - a.start);
}

/** The waterfall that holds an entry. Failing that, the last one of its trace that began before it. */
export function traceAround(entries: Entry[], wanted: Entry): { trace?: Trace; isInside: boolean } {
  const traces = wanted.traceId
    ? buildTraces(entries.filter(({ traceId }) => traceId === wanted.traceId))
    : [];
  const holder = traces.find(({ rows }) => rows.some(({ entry }) => entry === wanted));
  return { trace: holder ?? traces.find(({ start }) => start <= wanted.time), isInside: !!holder };
}
