import { clip } from '../../platform/text.js';
import { type Plain, type PlainObject, plainToText } from '../../platform/values.js';
import type { Entry } from '../model/entry.js';
import { BREADCRUMBS_KEY, breadcrumbsOf } from '../model/errors.js';
import { traceAround } from '../model/traces.js';
import { badge } from './cells.js';
import { button, type Child, disclosure, el, region, showIfChanged } from './dom.js';
import { formatClock, formatFate, formatMeasurement, formatMs } from './format.js';
import { stackView } from './stack.js';
import { timeline } from './timeline.js';
import type { ViewState } from './view-state.js';

/** The rest is in the JSON below them. */
const MAX_LINES = 500;
const MAX_TITLE_LENGTH = 2000;

export interface DetailsContext {
  view: ViewState;
  entries(): Entry[];
  search(query: string): void;
  /** Gives the keyboard to the tab that is showing. */
  focus(): void;
}

/** A table of names and values. Those without a value are left out. */
export function pairs(lines: [string, Child][]): HTMLElement | undefined {
  const shown = lines.filter(([, value]) => value !== undefined && value !== false).slice(0, MAX_LINES);
  const cells = shown.flatMap(([name, value]) => [el('dt', '', name), el('dd', '', value)]);
  return cells.length ? el('dl', '', ...cells) : undefined;
}

const linesOf = (values: PlainObject = {}): [string, Child][] =>
  Object.entries(values).map(([name, value]) => [name, value === undefined ? value : plainToText(value)]);

function section(title: string, ...content: Child[]): Child {
  return content.some(Boolean) && el('section', '', el('h3', '', title), ...content);
}

/** Shows all that is known of one entry. */
export class Details {
  readonly element = region('Details', 'details');
  private shown?: Entry;
  private shownFates?: string;

  private readonly waterfallButton = button('', () => this.openWaterfall(), 'action');

  constructor(
    private readonly context: DetailsContext,
    private readonly leadsToWaterfall = true,
  ) {}

  show(entry: Entry | undefined): void {
    // A span arrives when it ends, which is after the errors within it.
    if (entry) this.offerWaterfall(entry);
    const fates = JSON.stringify(entry?.fates);
    if (entry === this.shown && fates === this.shownFates) return;
    if (entry !== this.shown) this.element.scrollTop = 0;
    this.shown = entry;
    this.shownFates = fates;
    this.element.replaceChildren(entry ? el('div', '', ...this.describe(entry)) : '');
  }

  private offerWaterfall(entry: Entry): void {
    const found = this.leadsToWaterfall ? traceAround(this.context.entries(), entry) : undefined;
    const label = found?.isInside ? 'Show in its waterfall' : 'Show the waterfall before it';
    this.waterfallButton.hidden = !found?.trace;
    showIfChanged(this.waterfallButton, new Text(label));
  }

  private openWaterfall(): void {
    const { context } = this;
    const entry = this.shown!;
    const { trace } = traceAround(context.entries(), entry);
    const row = String(trace?.rows[0].entry.id);
    context.view.go({ tab: 'Traces', q: '', row, inner: String(entry.id), zoom: '', folded: '' });
    context.focus();
  }

  private describe(entry: Entry): Child[] {
    const crumbs = breadcrumbsOf(entry);
    const { 'error.source': source, 'error.lead_up': isLeadUp } = entry.attributes ?? {};
    const ownAttributes = crumbs.length
      ? { ...entry.attributes, [BREADCRUMBS_KEY]: undefined }
      : entry.attributes;
    const events = (entry.events ?? [])
      .slice(0, MAX_LINES)
      .map(({ name, time, attributes }) =>
        el(
          'div',
          'nested',
          el('b', '', name),
          el('span', 'muted', ` at ${formatMs(time - entry.time)}`),
          pairs(linesOf(attributes)),
        ),
      );
    const links = (entry.links ?? [])
      .slice(0, MAX_LINES)
      .map(({ traceId, spanId, attributes }) =>
        el(
          'div',
          'nested',
          pairs([['Trace', this.link(traceId)], ['Span', this.link(spanId)], ...linesOf(attributes)]),
        ),
      );
    return [
      el('h2', '', badge(entry), el('span', '', clip(entry.name, MAX_TITLE_LENGTH))),
      entry.reason && el('p', 'notice', entry.reason),
      !!source &&
        el('p', 'notice warn', `This error is not from the app's scripts (${plainToText(source)}).`),
      String(isLeadUp) === 'true' &&
        el('p', 'notice muted', 'Sampling left this out. It was sent because an error followed.'),
      this.waterfallButton,
      entry.kind !== 'error' && this.summary(entry),
      section('Stack', ...stackView(entry)),
      section('Breadcrumbs', crumbs.length > 0 && timeline(crumbs, entry)),
      entry.kind === 'error' && section('Occurrence', this.summary(entry)),
      section('Attributes', pairs(linesOf(ownAttributes))),
      section('Events', ...events),
      section('Links', ...links),
      section('Context', pairs(linesOf(entry.context))),
      entry.raw !== undefined && this.json(entry.raw, entry.kind === 'rejected'),
    ];
  }

  private summary(entry: Entry): Child {
    const { metric, duration } = entry;
    const fates = (entry.fates ?? []).map((fate): [string, Child] => [
      'Fate',
      el(
        'span',
        '',
        el('span', `fate ${fate.state}`, formatFate(fate)),
        fate.channel && el('span', 'muted', ` (${fate.channel})`),
      ),
    ]);
    const outcome = [entry.type, entry.status, entry.kind === 'span' && entry.failed && 'failed'].filter(
      Boolean,
    );
    return pairs([
      ...fates,
      ['Time', formatClock(entry.time) + (duration === undefined ? '' : `, for ${formatMs(duration)}`)],
      ['Type', outcome.join(' · ') || undefined],
      ['Value', metric && formatMeasurement(metric)],
      ...linesOf({ Rating: metric?.rating, Count: metric?.count, Min: metric?.min, Max: metric?.max }),
      ['Service', entry.service],
      ['Trace', this.link(entry.traceId)],
      ['Span', this.link(entry.spanId)],
      ['Parent', this.link(entry.parentId)],
    ]);
  }

  private link(id: string | undefined): Child {
    return id && button(id, () => this.context.search(id), 'link');
  }

  private json(raw: Plain, isOpen: boolean): HTMLElement {
    const text = typeof raw === 'string' ? raw : JSON.stringify(raw, null, 2);
    return disclosure('Raw', isOpen, el('pre', '', text));
  }
}
