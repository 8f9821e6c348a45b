import { buildTraces, type Trace } from '../model/traces.js';
import { nameCell } from './cells.js';
import { Details } from './details.js';
import { type Child, el } from './dom.js';
import { formatMs, formatSeconds } from './format.js';
import { List } from './list.js';
import { split, type Tab, type TabContext } from './tab.js';
import { Waterfall } from './waterfall.js';

function traceCells({ rows, start, end, failed }: Trace): Child[] {
  const { entry } = rows[0];
  return [
    el('span', 'clock', formatSeconds(start)),
    el('span', {
      class: `dot ${failed ? 'bad' : entry.kind}`,
      role: 'img',
      'aria-label': failed ? 'failed' : 'ok',
    }),
    nameCell(entry.name, failed ? 'bad' : ''),
    el('span', 'figure', formatMs(end - start)),
  ];
}

/** Lists traces, and draws the selected one as a waterfall above the details of its selected span. */
export function tracesTab(context: TabContext): Tab<Trace> {
  const details = new Details(context, false);
  const waterfall = new Waterfall(context.view, (entry) => details.show(entry));
  const traces = new List<Trace>(context.view, {
    label: 'Traces',
    keyOf: ({ rows }) => String(rows[0].entry.id),
    cellsOf: traceCells,
    orders: {
      time: ({ start }) => start,
      name: ({ rows }) => rows[0].entry.name.toLowerCase(),
      duration: ({ start, end }) => end - start,
    },
    onSelect: (trace) => waterfall.show(trace),
  });
  return {
    name: 'Traces',
    hint: 'Spans, requests and page views appear here as waterfalls, once they have ended.',
    element: split(traces, el('div', 'trace', waterfall.element, details.element), 'traces'),
    rowsOf: (entries, matches) =>
      buildTraces(entries).filter(({ rows }) => rows.some(({ entry }) => matches(entry))),
    show: (rows) => traces.update(rows),
  };
}
