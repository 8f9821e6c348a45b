import type { Entry, Kind } from '../model/entry.js';
import type { Filter } from '../model/search.js';
import { entryCells } from './cells.js';
import { Details, type DetailsContext } from './details.js';
import { el } from './dom.js';
import { List } from './list.js';
import type { Orders } from './sorter.js';

export type TabContext = DetailsContext;

/** One way to look at the entries. */
export interface Tab<Row = unknown> {
  name: string;
  element: HTMLElement;
  /** What it says while there is nothing for it. */
  hint: string;
  /** Whether its count calls for attention. */
  isAlarming?: boolean;
  /** What it would show. The rows are counted on the tab, and are what "Copy" copies. */
  rowsOf(entries: Entry[], matches: Filter): Row[];
  show(rows: Row[]): void;
}

/** The list on the left, and the selected row on the right. Turning to the right side keeps the row selected. */
export function split<Row>(list: List<Row>, side: HTMLElement, className = ''): HTMLElement {
  // Safari gives a button no focus when it is pressed.
  for (const type of ['focusin', 'pointerdown']) side.addEventListener(type, () => list.pin());
  return el('div', `split ${className}`, el('div', 'column', list.sorter?.element, list.element), side);
}

export const ENTRY_ORDERS: Orders<Entry> = {
  arrival: ({ id }) => id!,
  time: ({ time }) => time,
  name: ({ name }) => name.toLowerCase(),
  duration: ({ duration }) => duration ?? -1,
};

/** A tab that lists entries of some kinds, latest arrival first. */
export function listTab(name: string, kinds: readonly Kind[], hint: string, context: TabContext): Tab<Entry> {
  const details = new Details(context);
  const list = new List<Entry>(context.view, {
    label: name,
    keyOf: ({ id }) => String(id),
    orders: ENTRY_ORDERS,
    cellsOf: entryCells,
    onSelect: (entry) => details.show(entry),
  });
  return {
    name,
    hint,
    element: split(list, details.element),
    rowsOf: (entries, matches) =>
      entries.filter((entry) => kinds.includes(entry.kind) && matches(entry)).reverse(),
    show: (rows) => list.update(rows),
  };
}
