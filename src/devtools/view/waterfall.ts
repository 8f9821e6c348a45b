import type { Entry } from '../model/entry.js';
import type { Trace, TraceRow } from '../model/traces.js';
import { nameCell, toneOf } from './cells.js';
import { button, type Child, el, showIfChanged, styled } from './dom.js';
import { formatMs, percent, plural } from './format.js';
import { List } from './list.js';
import type { Place, ViewState } from './view-state.js';

const INDENT_PX = 12;
const MAX_INDENT = 10;
const MAX_TICKS = 50;
const MIN_ZOOM_MS = 0.01;

/** As many as the styles define. Further services repeat them, and differ by label. */
const SERVICE_TONES = 6;

interface Line extends TraceRow {
  hasChildren: boolean;
  /** How many rows it hides. */
  hiddenRows: number;
}

const idOf = ({ entry }: TraceRow): string => String(entry.id);

function linesOf(rows: TraceRow[], folded: Set<string>): Line[] {
  const lines: Line[] = [];
  rows.forEach((row, index) => {
    const above = lines.at(-1);
    if (above && row.depth > above.depth && folded.has(idOf(above))) above.hiddenRows++;
    else lines.push({ ...row, hasChildren: rows[index + 1]?.depth > row.depth, hiddenRows: 0 });
  });
  return lines;
}

/** Draws one trace. Its spans fold, and its time axis zooms. */
export class Waterfall {
  readonly element: HTMLElement;
  private readonly axis = el('div', 'axis');
  private readonly list: List<Line>;
  private readonly foldButton = button('', () => this.foldAll());
  /** A service keeps its colour from one trace to the next. */
  private readonly tones = new Map<string, string>();
  private trace!: Trace;
  private selected?: Line;
  private hasServices = false;
  private folded = new Set<string>();
  /** The time in view, in milliseconds from the start of the trace. */
  private from = 0;
  private to = 0;

  constructor(
    private readonly view: ViewState,
    onSelect: (entry: Entry | undefined) => void,
  ) {
    this.list = new List<Line>(view, {
      label: 'Waterfall',
      isInner: true,
      keyOf: idOf,
      cellsOf: (line) => this.cellsOf(line),
      onSelect: (line) => onSelect((this.selected = line)?.entry),
      onPress: (line, { target, detail }) => {
        if ((target as Element).closest('.caret')) this.fold(!line.hiddenRows);
        else if (detail === 2) this.zoomToSelected();
      },
    });
    const actions: Record<string, (() => void) | undefined> = {
      ArrowLeft: () => this.fold(true),
      ArrowRight: () => this.fold(false),
      Enter: () => this.zoomToSelected(),
      '+': () => this.zoomBy(0.5),
      '-': () => this.zoomBy(2),
      0: () => this.change({ zoom: undefined }),
    };
    this.list.element.addEventListener('keydown', (event) => {
      const action = actions[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    });
    const tools = el(
      'div',
      'strip',
      this.foldButton,
      el('span', 'name'),
      'Zoom',
      button('in', actions['+']!),
      button('out', actions['-']!),
      button('to span', actions.Enter!),
      button('reset', actions[0]!),
    );
    this.element = el('div', 'waterfall', this.axis, this.list.element, tools);
  }

  show(trace: Trace | undefined): void {
    if (!trace) return this.list.update([]);
    this.trace = trace;
    const { rows, start, end } = trace;
    // The trace that the place is about may be gone, or hidden by a search.
    const { zoom = '', folded = '' } =
      this.view.place.row === idOf(rows[0]) ? this.view.place : ({} as Place);
    const [from, to] = zoom.split('_').map(Number);
    [this.from, this.to] = from >= 0 && to > from && isFinite(to) ? [from, to] : [0, end - start];
    this.folded = new Set(folded.split('_').filter(Boolean));
    this.hasServices = rows.some(({ entry }) => entry.service);
    this.foldButton.textContent = this.folded.size ? 'Unfold all' : 'Fold all';
    showIfChanged(this.axis, ...this.axisCells());
    this.list.update(linesOf(rows, this.folded));
  }

  private axisCells(): HTMLElement[] {
    const { from, to } = this;
    const spans = this.trace.rows.filter(({ entry }) => entry.duration !== undefined).length;
    // Far into a trace, the ends of a short stretch would round to the same figure.
    const labels = [0, 0.5, 1].map((share) =>
      el(
        'span',
        '',
        from && share ? `+${formatMs((to - from) * share)}` : formatMs(from + (to - from) * share),
      ),
    );
    return [
      el('span', 'name', plural(spans, 'span')),
      ...(this.hasServices ? [el('span', 'service', 'service')] : []),
      el('span', 'scale', ...labels),
      el('span', 'figure'),
    ];
  }

  private serviceTone({ service }: Entry): string {
    if (!service) return 'muted';
    if (!this.tones.has(service)) this.tones.set(service, `tone${this.tones.size % SERVICE_TONES}`);
    return this.tones.get(service)!;
  }

  private cellsOf({ entry, depth, hasChildren, hiddenRows }: Line): Child[] {
    const { duration, failed, service = '' } = entry;
    const caret = el('span', 'caret', hasChildren && (hiddenRows ? '▸' : '▾'));
    const name = nameCell(entry.name, failed ? 'bad' : duration === undefined ? 'muted' : '');
    const indent = { marginLeft: `${Math.min(depth, MAX_INDENT) * INDENT_PX}px` };
    return [
      el(
        'span',
        'tree',
        styled(caret, indent),
        name,
        hiddenRows > 0 && el('span', 'count', `+${hiddenRows}`),
      ),
      this.hasServices &&
        el('span', { class: `service ${this.serviceTone(entry)}`, title: service }, service),
      el('span', 'lane', ...this.shapesOf(entry)),
      el('span', 'figure', duration === undefined ? entry.kind : formatMs(duration)),
    ];
  }

  private shapesOf(entry: Entry): Child[] {
    const shareOf = (time: number): number =>
      (time - this.trace.start - this.from) / (this.to - this.from || 1);
    const shape = (className: string, time: number, length?: number, title = ''): Child => {
      const left = Math.max(shareOf(time), 0);
      const right = Math.min(shareOf(time + (length ?? 0)), 1);
      const width = length === undefined ? '' : percent(right - left);
      return left <= right && styled(el('span', { class: className, title }), { left: percent(left), width });
    };
    const { time, duration, failed, events = [] } = entry;
    // Without services to tell apart, calls to others stand apart from the app's own work.
    const ownTone = !failed && /^(fetch|ajax|http|client)$/i.test(entry.type ?? '') ? 'call' : toneOf(entry);
    const barTone = this.hasServices ? `${this.serviceTone(entry)} ${failed ? 'failed' : ''}` : ownTone;
    return [
      shape(duration === undefined ? `point ${ownTone}` : `bar ${barTone}`, time, duration),
      ...events.slice(0, MAX_TICKS).map((event) => shape('tick', event.time, undefined, event.name)),
    ];
  }

  private change(changes: Place): void {
    this.view.note({ row: idOf(this.trace.rows[0]), ...changes });
    this.show(this.trace);
  }

  private fold(isFolded: boolean): void {
    if (!this.selected?.hasChildren) return;
    if (isFolded) this.folded.add(idOf(this.selected));
    else this.folded.delete(idOf(this.selected));
    this.change({ folded: [...this.folded].join('_') });
  }

  /** Leaves the root's children in view, or the root alone if they have none of their own. */
  private foldAll(): void {
    const { rows } = this.trace;
    const parents = rows.filter(({ depth }, index) => depth === 1 && rows[index + 1]?.depth > 1);
    this.change({
      folded: this.folded.size ? '' : (parents.length ? parents : [rows[0]]).map(idOf).join('_'),
    });
  }

  private zoomToSelected(): void {
    const { duration } = this.selected!.entry;
    if (duration) this.zoomTo(duration);
    else this.zoomBy(0.5);
  }

  private zoomBy(factor: number): void {
    this.zoomTo((this.to - this.from) * factor);
  }

  /** Shows this much time, around the selected row. */
  private zoomTo(wanted: number): void {
    const { start, end } = this.trace;
    const { time, duration = 0 } = this.selected!.entry;
    const length = Math.max(wanted, MIN_ZOOM_MS);
    const from = Math.max(0, Math.min(time - start + (duration - length) / 2, end - start - length));
    const range = [from, from + length].map((ms) => Number(ms.toFixed(3)));
    this.change({ zoom: length < end - start ? range.join('_') : undefined });
  }
}
