import { buildTraces, type Trace, type TraceRow } from '../model/traces.js';
import { nameCell, toneOf } from './cells.js';
import { Details, type Search } from './details.js';
import { type Child, el, showIfChanged, styled } from './dom.js';
import { formatClock, formatMs, percent, plural } from './format.js';
import { List } from './list.js';
import { split, type Tab } from './tab.js';

const INDENT_PX = 14;
const MAX_INDENT = 10;
const MAX_TICKS = 50;

function traceCells({ rows, start, end, failed }: Trace): Child[] {
  const { entry } = rows[0];
  return [
    el('span', 'clock', formatClock(start).split('.')[0]),
    el('span', {
      class: `dot ${failed ? 'bad' : entry.kind}`,
      role: 'img',
      'aria-label': failed ? 'failed' : 'ok',
    }),
    nameCell(entry.name, failed ? 'bad' : ''),
    el('span', 'figure', formatMs(end - start)),
  ];
}

function waterfallCells({ entry, depth }: TraceRow, { start, end }: Trace): Child[] {
  const share = (ms: number): string => percent(Math.min(Math.max(ms / (end - start || 1), 0), 1));
  const mark = (className: string, time: number, title = ''): HTMLElement =>
    styled(el('span', { class: className, title }), { left: share(time - start) });
  // Calls to others stand apart from the app's own work.
  const tone = !entry.failed && /^(fetch|ajax|http|client)$/i.test(entry.type ?? '') ? 'call' : toneOf(entry);
  const { duration } = entry;
  const shape =
    duration === undefined
      ? mark(`point ${tone}`, entry.time)
      : styled(mark(`bar ${tone}`, entry.time), { width: share(duration) });
  const ticks = (entry.events ?? []).slice(0, MAX_TICKS).map(({ name, time }) => mark('tick', time, name));
  return [
    styled(nameCell(entry.name, entry.failed ? 'bad' : duration === undefined ? 'muted' : ''), {
      paddingLeft: `${Math.min(depth, MAX_INDENT) * INDENT_PX}px`,
    }),
    el('span', 'lane', shape, ...ticks),
    el('span', 'figure', duration === undefined ? entry.kind : formatMs(duration)),
  ];
}

function axisCells({ rows, start, end }: Trace): HTMLElement[] {
  const spans = rows.filter(({ entry }) => entry.duration !== undefined).length;
  const labels = [0, 0.5, 1].map((share) => el('span', '', formatMs((end - start) * share)));
  return [el('span', 'name', plural(spans, 'span')), el('span', 'scale', ...labels), el('span', 'figure')];
}

/** Lists traces, and draws the selected one as a waterfall above the details of its selected span. */
export function tracesTab(search: Search): Tab<Trace> {
  let selected: Trace;
  const details = new Details(search);
  const axis = el('div', 'axis');
  const waterfall = new List<TraceRow>({
    label: 'Waterfall',
    keyOf: ({ entry }) => entry,
    cellsOf: (row) => waterfallCells(row, selected),
    onSelect: (row) => details.show(row?.entry),
  });
  const traces = new List<Trace>({
    label: 'Traces',
    keyOf: ({ rows }) => rows[0].entry,
    cellsOf: traceCells,
    onSelect(trace) {
      if (trace) showIfChanged(axis, ...axisCells((selected = trace)));
      waterfall.update(trace?.rows ?? []);
    },
  });
  const side = el('div', 'trace', el('div', 'waterfall', axis, waterfall.element), details.element);
  return {
    name: 'Traces',
    hint: 'Spans, requests and page views appear here as waterfalls, once they have ended.',
    element: split(traces, side, 'traces'),
    rowsOf: (entries, matches) =>
      buildTraces(entries).filter(({ rows }) => rows.some(({ entry }) => matches(entry))),
    show: (rows) => traces.update(rows),
  };
}
