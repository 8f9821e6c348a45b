import type { Entry, Kind } from '../model/entry.js';
import type { Filter } from '../model/search.js';
import { entryCells } from './cells.js';
import { Details, type Search } from './details.js';
import { el } from './dom.js';
import { List } from './list.js';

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
  side.addEventListener('focusin', () => list.pin());
  return el('div', `split ${className}`, list.element, side);
}

/** A tab that lists entries of some kinds, latest arrival first. */
export function listTab(name: string, kinds: readonly Kind[], hint: string, search: Search): Tab<Entry> {
  const details = new Details(search);
  const list = new List<Entry>({
    label: name,
    keyOf: (entry) => entry,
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
