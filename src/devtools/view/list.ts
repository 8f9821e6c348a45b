import { type Child, el, styled } from './dom.js';
import { type Orders, Sorter } from './sorter.js';
import type { ViewState } from './view-state.js';

export const ROW_HEIGHT = 28;

const SPARE_ROWS = 5;

export interface ListOptions<T> {
  label: string;
  /** What stays the same of a row from one update to the next. */
  keyOf(row: T): string;
  /** Whether it lists the parts of another list's row. */
  isInner?: boolean;
  orders?: Orders<T>;
  /** Hears of a press on a row, once that row is selected. */
  onPress?(row: T, event: MouseEvent): void;
  cellsOf(row: T): Child[];
  /** Hears the selected row after every update and every choice. */
  onSelect(row: T | undefined): void;
}

let lists = 0;

/** A list box of any length that draws only the rows in view. Until the user chooses, the first is selected. */
export class List<T> {
  readonly element: HTMLElement;
  readonly sorter?: Sorter<T>;
  private readonly canvas = el('div', 'canvas');
  private readonly selectedId = `selected-${++lists}`;
  private rows: T[] = [];
  /** The choice and the order that it was last scrolled for. */
  private revealed?: string;
  private selected = 0;

  constructor(
    private readonly view: ViewState,
    private readonly options: ListOptions<T>,
  ) {
    this.sorter = options.orders && new Sorter(options.orders, view);
    this.element = el(
      'div',
      { class: 'scroll list', role: 'listbox', 'aria-label': options.label, tabindex: 0 },
      this.canvas,
    );
    this.element.addEventListener('scroll', () => this.draw());
    this.element.addEventListener('keydown', (event) => this.onKey(event));
    // A row may be redrawn between the press and the release, and then there is no click.
    this.canvas.addEventListener('mousedown', (event) => {
      const row = (event.target as Element).closest('.row');
      if (!row) return;
      event.preventDefault();
      this.element.focus({ preventScroll: true });
      this.choose(Number(row.getAttribute('aria-posinset')) - 1);
      options.onPress?.(this.rows[this.selected], event);
    });
  }

  update(unsorted: T[]): void {
    const rows = this.sorter?.arrange(unsorted) ?? unsorted;
    const { element } = this;
    const { scrollTop } = element;
    const top = Math.floor(scrollTop / ROW_HEIGHT);
    const anchor = scrollTop && this.rows[top] ? this.options.keyOf(this.rows[top]) : undefined;
    this.rows = rows;
    styled(this.canvas, { height: `${rows.length * ROW_HEIGHT}px` });
    // Rows that arrive above must not move what the user is reading.
    if (anchor) element.scrollTop = Math.max(0, this.indexOf(anchor)) * ROW_HEIGHT + (scrollTop % ROW_HEIGHT);
    const index = Math.max(0, this.indexOf(this.chosen));
    if (rows.length && this.revealed !== this.focusPoint) this.reveal(index);
    this.select(index);
  }

  /** Keeps the selected row selected when others arrive above it. */
  pin(): void {
    if (!this.rows.length) return;
    const key = this.options.keyOf(this.rows[this.selected]);
    if (key !== this.chosen) this.view.note(this.options.isInner ? { inner: key } : { row: key });
    this.revealed = this.focusPoint;
  }

  private get chosen(): string | undefined {
    return this.options.isInner ? this.view.place.inner : this.view.place.row;
  }

  private get focusPoint(): string {
    return `${this.chosen} ${this.sorter?.current}`;
  }

  private indexOf(key: string | undefined): number {
    return key === undefined ? -1 : this.rows.findIndex((row) => this.options.keyOf(row) === key);
  }

  private onKey(event: KeyboardEvent): void {
    const page = Math.floor(this.element.clientHeight / ROW_HEIGHT);
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      Home: -Infinity,
      End: Infinity,
    };
    if (!(event.key in steps) || !this.rows.length) return;
    event.preventDefault();
    this.choose(Math.max(0, Math.min(this.selected + steps[event.key], this.rows.length - 1)));
  }

  private choose(index: number): void {
    this.selected = index;
    this.pin();
    this.reveal(index);
    this.select(index);
  }

  private reveal(index: number): void {
    const { element } = this;
    const top = index * ROW_HEIGHT;
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + ROW_HEIGHT - element.clientHeight));
    this.revealed = this.focusPoint;
  }

  private select(index: number): void {
    this.selected = index;
    this.draw();
    this.options.onSelect(this.rows[index]);
  }

  /** Draws enough rows to fill the screen, so that no resize needs watching. */
  private draw(): void {
    const first = Math.max(0, Math.floor(this.element.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const count = Math.ceil(Math.max(innerHeight, screen.height) / ROW_HEIGHT) + 2 * SPARE_ROWS;
    const drawn = this.rows.slice(first, first + count).map((row, offset) => {
      const index = first + offset;
      const attributes = {
        id: index === this.selected ? this.selectedId : '',
        class: 'row',
        role: 'option',
        'aria-selected': String(index === this.selected),
        'aria-posinset': index + 1,
        'aria-setsize': this.rows.length,
      };
      return styled(el('div', attributes, ...this.options.cellsOf(row)), { top: `${index * ROW_HEIGHT}px` });
    });
    this.canvas.replaceChildren(...drawn);
    this.element.setAttribute('aria-activedescendant', this.selectedId);
  }
}
