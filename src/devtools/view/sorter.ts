import { button, el } from './dom.js';
import type { ViewState } from './view-state.js';

/** What a list can be sorted by, under the names on its buttons. Rows come in the first of these, highest first. */
export type Orders<Row> = Record<string, (row: Row) => number | string>;

/** The buttons above a list that choose its order. A second press reverses it. */
export class Sorter<Row> {
  readonly element = el('div', { class: 'strip', role: 'group', 'aria-label': 'Sort by' }, 'Sort by');
  private readonly buttons = new Map<string, HTMLElement>();

  constructor(
    private readonly orders: Orders<Row>,
    private readonly view: ViewState,
  ) {
    for (const name of Object.keys(orders)) {
      const [first, second] = name === 'name' ? [name, `-${name}`] : [`-${name}`, name];
      this.buttons.set(
        name,
        button(name, () => view.go({ sort: this.current === first ? second : first })),
      );
    }
    this.element.append(...this.buttons.values());
  }

  /** A link may name an order that this list does not have. */
  get current(): string {
    const { sort = '' } = this.view.place;
    return this.buttons.has(sort.replace(/^-/, '')) ? sort : `-${Object.keys(this.orders)[0]}`;
  }

  arrange(rows: Row[]): Row[] {
    const isDescending = this.current.startsWith('-');
    const chosen = this.current.replace(/^-/, '');
    for (const [name, element] of this.buttons) {
      element.textContent = name === chosen ? `${name} ${isDescending ? '↓' : '↑'}` : name;
      element.setAttribute('aria-pressed', String(name === chosen));
    }
    const keyed = rows.map((row) => ({ row, rank: this.orders[chosen](row) }));
    keyed.sort((a, b) => (a.rank === b.rank ? 0 : a.rank < b.rank === isDescending ? 1 : -1));
    return keyed.map(({ row }) => row);
  }
}
