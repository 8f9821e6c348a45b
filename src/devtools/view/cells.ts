import { clip } from '../../platform/text.js';
import { type Entry, mainFate } from '../model/entry.js';
import { el } from './dom.js';
import { formatClock, formatFate, formatMeasurement, formatMs } from './format.js';

/** More than fits on any line. Laying out a name of 32 KB in every row would be felt. */
const MAX_LINE_LENGTH = 300;

export function nameCell(text: string, className = ''): HTMLElement {
  const line = clip(text, MAX_LINE_LENGTH);
  return el('span', { class: `name ${className}`, title: line }, line);
}

export const clockCell = (epochMs: number): HTMLElement => el('span', 'clock', formatClock(epochMs));

/** The class that gives an entry its colour. */
export function toneOf({ kind, level, failed }: Entry): string {
  return failed ? 'bad' : level === 'warn' ? 'warn' : kind;
}

export function badge(entry: Entry): HTMLElement {
  const label = entry.kind === 'log' || entry.kind === 'diagnostic' ? (entry.level ?? 'log') : entry.kind;
  return el('span', `badge ${toneOf(entry)}`, label);
}

function figureOf({ metric, duration }: Entry): string {
  return metric ? formatMeasurement(metric) : duration === undefined ? '' : formatMs(duration);
}

/** The cells of an entry's line in a list. */
export function entryCells(entry: Entry): (HTMLElement | undefined)[] {
  const fate = mainFate(entry);
  const reason = entry.reason ?? (fate?.state === 'dropped' ? fate.reason : undefined);
  return [
    clockCell(entry.time),
    badge(entry),
    nameCell(entry.name),
    reason ? nameCell(reason, 'reason') : el('span', 'figure', figureOf(entry)),
    fate && el('span', { class: `fate ${fate.state}`, title: formatFate(fate) }, fate.state),
  ];
}
