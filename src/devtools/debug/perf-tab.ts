import type { Entry, PerfNode } from '../model/entry.js';
import { clockCell } from '../view/cells.js';
import { type Child, el, region, showIfChanged, styled } from '../view/dom.js';
import { formatMs } from '../view/format.js';
import { List } from '../view/list.js';
import { ENTRY_ORDERS, split, type Tab, type TabContext } from '../view/tab.js';

const MAX_TABLE_ROWS = 200;
const INDENT_PX = 10;

/** Calls `visit` for a node and all below it, parents first. */
function walk(node: PerfNode, visit: (node: PerfNode, depth: number) => void, depth = 0): void {
  visit(node, depth);
  for (const child of node.children) walk(child, visit, depth + 1);
}

/** Names read `owner:method`. Where room is short the owner gives way, since many names share it. */
function perfName(name: string, note?: string): HTMLElement {
  const colon = Math.max(0, name.lastIndexOf(':'));
  const parts = [el('span', 'owner', name.slice(0, colon)), el('span', '', name.slice(colon))];
  return el(
    'div',
    { class: 'name parts', title: `${name} ${note ?? ''}` },
    ...parts,
    note && el('span', 'note muted', note),
  );
}

function table(label: string, headings: string[], rows: Child[][]): HTMLElement {
  const line = (tag: 'th' | 'td', cells: Child[]): HTMLElement =>
    el('tr', '', ...cells.map((cell) => el(tag, '', cell)));
  return el(
    'table',
    { 'aria-label': label },
    el('thead', '', line('th', headings)),
    el('tbody', '', ...rows.slice(0, MAX_TABLE_ROWS).map((cells) => line('td', cells))),
    rows.length > MAX_TABLE_ROWS && el('caption', 'muted', `The first ${MAX_TABLE_ROWS} of ${rows.length}`),
  );
}

function treeTable(root: PerfNode): HTMLElement {
  const nodes: [PerfNode, number][] = [];
  walk(root, (node, depth) => nodes.push([node, depth]));
  const rows = nodes.map(([{ name, time, exTime, payload }, depth], index) => {
    if (index >= MAX_TABLE_ROWS) return [];
    const label = perfName(name, depth && payload === root.payload ? undefined : payload);
    return [styled(label, { paddingLeft: `${depth * INDENT_PX}px` }), formatMs(time), formatMs(exTime)];
  });
  return table('Selected event', ['Selected event', 'Total', 'Exclusive'], rows);
}

/** The percentiles are of total time, by nearest rank. The names that cost most by themselves come first. */
function summaryTable(entries: Entry[]): HTMLElement {
  const byName = new Map<string, { times: number[]; exTime: number }>();
  const count = ({ name, time, exTime }: PerfNode): void => {
    const figures = byName.get(name) ?? byName.set(name, { times: [], exTime: 0 }).get(name)!;
    figures.times.push(time);
    figures.exTime += exTime;
  };
  for (const { perf } of entries) walk(perf!, count);
  const rows = [...byName]
    .sort(([, a], [, b]) => b.exTime - a.exTime)
    .map(([name, { times, exTime }]) => {
      const sorted = Float64Array.from(times).sort();
      const percentile = (share: number): string => formatMs(sorted[Math.ceil(sorted.length * share) - 1]);
      return [perfName(name), String(times.length), percentile(0.5), percentile(0.95), formatMs(exTime)];
    });
  return table('All events by name', ['All events by name', 'Count', 'p50', 'p95', 'Exclusive'], rows);
}

/** Lists perf events, with the tree of the selected one and a summary of all. */
export function perfTab({ view }: TabContext): Tab<Entry> {
  const tree = el('div');
  const summary = el('div');
  const side = region('Timings', 'timings');
  side.append(tree, summary);
  const list = new List<Entry>(view, {
    label: 'Perf events',
    keyOf: ({ id }) => String(id),
    orders: ENTRY_ORDERS,
    cellsOf: ({ time, name, duration }) => [
      clockCell(time),
      perfName(name),
      el('span', 'figure', formatMs(duration!)),
    ],
    onSelect: (entry) => showIfChanged(tree, ...(entry ? [treeTable(entry.perf!)] : [])),
  });
  return {
    name: 'Perf',
    hint: 'Set enablePerfMgr: true to see what the SDK costs, and what your own doPerf() calls take.',
    element: split(list, side, 'perfs'),
    rowsOf: (entries, matches) => entries.filter((entry) => entry.perf && matches(entry)).reverse(),
    show(rows) {
      list.update(rows);
      showIfChanged(summary, summaryTable(rows));
    },
  };
}

export const PERF_STYLES = `
@container (min-width: 721px) { .split.perfs { grid-template-columns: minmax(260px, 1fr) minmax(0, 3fr); } }
.timings { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr)); align-content: start; gap: 16px 28px; padding: 6px 16px 12px; }
table { width: 100%; table-layout: fixed; border-collapse: collapse; caption-side: bottom; }
th, td { width: 64px; padding: 3px 0; text-align: right; white-space: nowrap; border-bottom: 1px solid var(--line); }
th:first-child, td:first-child { width: auto; text-align: left; }
.parts { display: flex; }
.parts > * { flex: none; max-width: 100%; overflow: hidden; text-overflow: ellipsis; }
.parts .owner { flex: 0 1 auto; }
.parts .note { flex: 1; margin-left: 6px; }
th { text-transform: none; letter-spacing: 0; }
`;
