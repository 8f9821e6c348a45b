import { clip } from '../../platform/text.js';
import type { Entry } from '../model/entry.js';
import type { Breadcrumb } from '../model/errors.js';
import { el } from './dom.js';
import { formatClock, formatMs } from './format.js';

const MAX_TEXT_LENGTH = 300;

const TONES = new Map([
  ['route', 'pageview'],
  ['request', 'call'],
  ['click', 'span'],
  ['console', 'warn'],
]);

/** What led to an error, oldest first, and then the error. */
export function timeline(crumbs: Breadcrumb[], error: Entry): HTMLElement {
  const step = ({ time, type, text, status }: Breadcrumb, tone: string): HTMLElement => {
    const offset = time - error.time;
    const sign = offset < 0 ? '−' : offset ? '+' : '';
    return el(
      'li',
      tone,
      el('span', { class: 'figure', title: formatClock(time) }, sign + formatMs(Math.abs(offset))),
      el('span', 'dot'),
      el('span', 'badge', clip(type, 10)),
      el(
        'span',
        'what',
        clip(text, MAX_TEXT_LENGTH),
        status !== undefined &&
          el('span', status && status < 400 ? 'good' : 'bad', ` ${status || 'no reply'}`),
      ),
    );
  };
  return el(
    'ol',
    { class: 'timeline', 'aria-label': 'Breadcrumbs' },
    ...crumbs.map((crumb) => step(crumb, TONES.get(crumb.type) ?? 'muted')),
    step({ time: error.time, type: 'error', text: error.name }, 'bad'),
  );
}
