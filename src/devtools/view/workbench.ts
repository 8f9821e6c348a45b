import { monotonicNow } from '../../platform/clock.js';
import type { Report } from '../../platform/guard.js';
import { Alarm } from '../../platform/timers.js';
import type { Entry } from '../model/entry.js';
import { createFilter } from '../model/search.js';
import { button, type Child, el, showIfChanged } from './dom.js';
import type { Tab, TabContext } from './tab.js';
import { type Place, ViewState } from './view-state.js';

/** However fast entries arrive, they are drawn at most this often, and for at most this share of the time. */
const REDRAW_MS = 200;
const REDRAW_SHARE = 0.1;

export interface WorkbenchOptions {
  tabs(context: TabContext): Tab[];
  entries(): Entry[];
  clear(): void;
  /** The line at the bottom. */
  status(): string;
  /** What stands in for every tab until the first entry has arrived. */
  welcome?(): Child[];
  /** Whether it is not known yet what entries there are. */
  isLoading?(): boolean;
  /** Hears where the user has gone. */
  onMove?(place: Place, isNewTab: boolean): void;
  /** Goes at the end of the tool bar. */
  extra?: HTMLElement;
  report: Report;
}

/** The frame that the overlay and the live page share: tabs, search, pause, clear and copy. */
export class Workbench {
  readonly element: HTMLElement;
  /** In readings of `performance.now()`. */
  lastDraw = { began: -Infinity, duration: 0 };
  private readonly tabs: Tab[];
  private readonly tabButtons: HTMLButtonElement[];
  private readonly input = el('input', {
    type: 'search',
    placeholder: 'Search',
    title: 'Words, or conditions such as service=api and duration>100',
    'aria-label': 'Search',
    spellcheck: 'false',
  });
  private readonly pauseButton = button('Pause', () => this.setPaused(!this.frozen));
  private readonly panel = el('div', { class: 'panel', role: 'tabpanel' });
  private readonly empty = el('div', 'empty');
  private readonly status = el('span');
  private readonly message = el('span', { role: 'status' });
  private readonly view: ViewState;
  private rows: unknown[] = [];
  /** What there was when the user paused. */
  private frozen?: Entry[];
  private readonly alarm = new Alarm();

  constructor(private readonly options: WorkbenchOptions) {
    this.view = new ViewState(() => this.draw(), options.onMove);
    this.tabs = options.tabs({
      view: this.view,
      entries: () => this.frozen ?? options.entries(),
      search: (q) => {
        this.input.focus();
        this.view.go({ q });
      },
      focus: () => this.focus(),
    });
    this.view.place = { tab: this.tabs[0].name };
    this.tabButtons = this.tabs.map(({ name }, index) => {
      const element = button(name, () => this.activate(index));
      element.setAttribute('role', 'tab');
      element.append(el('span', 'count'));
      return element;
    });
    const tabList = el('div', { role: 'tablist', 'aria-label': 'Views' }, ...this.tabButtons);
    const tools = [
      this.input,
      this.pauseButton,
      button('Clear', () => this.clear()),
      button('Copy JSON', () => void this.copy()),
    ];
    this.panel.append(this.empty, ...this.tabs.map((tab) => tab.element));
    this.element = el(
      'div',
      { class: 'workbench', tabindex: -1 },
      el(
        'div',
        'toolbar',
        el('span', 'brand', 'Spanlight'),
        tabList,
        el('div', 'tools', ...tools),
        options.extra,
      ),
      this.panel,
      el('div', 'statusbar', this.status, this.message),
    );
    this.input.addEventListener('input', () => this.view.go({ q: this.input.value }));
    this.element.addEventListener('keydown', (event) => this.onKey(event));
  }

  private get active(): number {
    return Math.max(
      0,
      this.tabs.findIndex(({ name }) => name === this.view.place.tab),
    );
  }

  /** Goes to a place that was kept, as in a link. */
  restore(place: Place): void {
    this.view.place = { tab: this.tabs[0].name, ...place };
    this.draw();
  }

  /** Acts on a key that nothing nearer to the focus has used. */
  onKey(event: KeyboardEvent): void {
    const { key } = event;
    const target = event.target as Element;
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || target === this.input)
      return;
    // These scroll by the same keys.
    const isScrolling = !!target.closest('.panel [role=region]');
    const steps: Record<string, number> = { ArrowRight: this.active + 1, ArrowLeft: this.active - 1 };
    if (target.matches('[role=tab]')) Object.assign(steps, { Home: 0, End: -1 });
    if (key === '/') this.input.focus();
    else if (isScrolling) return;
    else if (key in steps) {
      this.activate((steps[key] + this.tabs.length) % this.tabs.length);
      this.focus();
    } else if (/^(Arrow|Page)(Up|Down)$|^(Home|End)$/.test(key)) {
      const { element } = this.tabs[this.active];
      const list = element.querySelector<HTMLElement>('.list');
      (list ?? element).focus();
      if (!list) return;
      list.dispatchEvent(new KeyboardEvent('keydown', { key }));
    } else return;
    event.preventDefault();
  }

  /** Says that entries have changed. They are drawn soon. */
  invalidate(): void {
    const delay = Math.max(REDRAW_MS, this.lastDraw.duration / REDRAW_SHARE);
    this.alarm.set(() => this.draw(), delay, this.options.report);
  }

  stop(): void {
    this.alarm.clear();
  }

  focus(): void {
    this.tabButtons[this.active].focus();
  }

  draw(): void {
    this.stop();
    const began = monotonicNow();
    const entries = this.frozen ?? this.options.entries();
    const { q = '' } = this.view.place;
    if (this.input.value !== q) this.input.value = q;
    const matches = createFilter(q);
    const rowsOfTabs = this.tabs.map((tab) => tab.rowsOf(entries, matches));
    this.rows = rowsOfTabs[this.active];
    this.tabs.forEach((tab, index) => {
      const { length } = rowsOfTabs[index];
      const tabButton = this.tabButtons[index];
      tabButton.tabIndex = index === this.active ? 0 : -1;
      tabButton.setAttribute('aria-selected', String(index === this.active));
      tabButton.classList.toggle('alarming', !!tab.isAlarming);
      showIfChanged(tabButton.lastElementChild!, ...(length ? [new Text(length.toLocaleString('en'))] : []));
      tab.element.hidden = index !== this.active || !length;
    });
    const tab = this.tabs[this.active];
    this.panel.setAttribute('aria-label', tab.name);
    this.empty.hidden = this.rows.length > 0;
    showIfChanged(this.empty, el('div', '', ...(this.rows.length ? [] : this.explainEmpty(tab, entries))));
    this.status.textContent = (this.frozen ? 'Paused, and still collecting · ' : '') + this.options.status();
    tab.show(this.rows);
    this.lastDraw = { began, duration: monotonicNow() - began };
  }

  private explainEmpty(tab: Tab, entries: Entry[]): Child[] {
    if (this.options.isLoading?.()) return [el('h2', '', 'Loading…')];
    const query = this.input.value.trim();
    if (query)
      return [
        el('h2', '', `Nothing in ${tab.name} matches “${query}”`),
        el('p', '', 'The counts on the tabs show where it does.'),
      ];
    return (
      (!entries.length && this.options.welcome?.()) || [
        el('h2', '', `Nothing in ${tab.name} yet`),
        el('p', '', tab.hint),
      ]
    );
  }

  private activate(index: number): void {
    this.message.textContent = '';
    this.view.go({ tab: this.tabs[index].name });
  }

  private setPaused(isPaused: boolean): void {
    this.frozen = isPaused ? this.options.entries() : undefined;
    this.pauseButton.textContent = isPaused ? 'Resume' : 'Pause';
    this.pauseButton.classList.toggle('engaged', isPaused);
    this.draw();
  }

  private clear(): void {
    this.options.clear();
    this.view.forgetRows();
    this.message.textContent = '';
    for (const tab of this.tabs) tab.show([]);
    this.setPaused(false);
  }

  private async copy(): Promise<void> {
    const { rows } = this;
    try {
      await navigator.clipboard.writeText(JSON.stringify(rows, null, 2));
      this.message.textContent = `Copied ${rows.length.toLocaleString('en')} as JSON`;
    } catch {
      // Plain HTTP and frames without the permission have no clipboard. Console capture skips lines that start so.
      console.log('Spanlight could not copy this:', JSON.stringify(rows, null, 2));
      this.message.textContent = 'The clipboard is not available here. The JSON is in the console.';
    }
  }
}
