import type { Needs } from '../../core/parts.js';
import { listen, type Stop, stopAll } from '../../platform/guard.js';
import { startTimer } from '../../platform/timers.js';
import { type ClickTarget, clickTargetOf } from './click-target.js';

/**
 * Calls `listener` once for each click that the user makes, before the listeners of the page's elements.
 * The browser may go on to click a label's field, change it, or submit a form: `onConsequence` hears of those.
 */
export function onUserClick(
  parts: Needs<'diagnostics' | 'redaction'>,
  listener: (event: MouseEvent, target: ClickTarget) => void,
  onConsequence?: (event: Event) => void,
): Stop {
  const { report } = parts.diagnostics;
  let clicked: EventTarget[] = [];
  let labelled: HTMLElement | null | undefined;
  let stopTimer: Stop | undefined;

  function forget(): void {
    stopTimer?.();
    clicked = [];
    labelled = undefined;
  }

  function onEvent(event: Event): void {
    if (!event.isTrusted) return;
    const path = event.composedPath();
    const source = (event as SubmitEvent).submitter ?? path[0];
    const isClick = event.type === 'click';
    if (clicked.includes(source) ? !isClick : source === labelled) return onConsequence?.(event);

    const target = isClick && clickTargetOf(path, parts.redaction.redact);
    if (!target) return;
    forget();
    clicked = path;
    labelled = path.find((node) => node instanceof HTMLLabelElement)?.control;
    stopTimer = startTimer(forget, 0, report);
    listener(event as MouseEvent, target);
  }

  const types = onConsequence ? ['click', 'input', 'change', 'submit'] : ['click'];
  const stops = types.map((type) => listen(globalThis, type, onEvent, report, true));
  return stopAll(stops.concat(forget));
}
