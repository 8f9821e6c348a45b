import { clip } from '../../platform/text.js';
import { type Plain, type PlainObject, plainToText } from '../../platform/values.js';
import type { Entry } from '../model/entry.js';
import { badge } from './cells.js';
import { button, type Child, el, region } from './dom.js';
import { formatClock, formatFate, formatMeasurement, formatMs } from './format.js';

/** The rest is in the JSON below them. */
const MAX_LINES = 500;
const MAX_TITLE_LENGTH = 2000;

export type Search = (query: string) => void;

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

  constructor(private readonly search: Search) {}

  show(entry: Entry | undefined): void {
    const fates = JSON.stringify(entry?.fates);
    if (entry === this.shown && fates === this.shownFates) return;
    if (entry !== this.shown) this.element.scrollTop = 0;
    this.shown = entry;
    this.shownFates = fates;
    this.element.replaceChildren(entry ? el('div', '', ...this.describe(entry)) : '');
  }

  private describe(entry: Entry): Child[] {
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
      this.summary(entry),
      section('Stack', entry.stack && el('pre', '', entry.stack)),
      section('Attributes', pairs(linesOf(entry.attributes))),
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
    return id && button(id, () => this.search(id), 'link');
  }

  private json(raw: Plain, isOpen: boolean): HTMLElement {
    const text = typeof raw === 'string' ? raw : JSON.stringify(raw, null, 2);
    const element = el('details', '', el('summary', '', 'Raw'), el('pre', '', text));
    element.open = isOpen;
    return element;
  }
}
