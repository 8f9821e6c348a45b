import { hasDocument } from '../../platform/globals.js';
import { ignore, type Stop } from '../../platform/guard.js';
import { navigationEntry, whenLoaded } from '../analytics/load-timing.js';
import { postpone, type Postponing } from '../postpone.js';
import { hasEntryType, onEntry, paintTimes } from './entries.js';

/** The moments of a page's load. The browser gives 0 for one that has not come. */
export const LOAD_MOMENTS = [
  'domInteractive',
  'domContentLoadedEventStart',
  'domContentLoadedEventEnd',
  'domComplete',
  'loadEventStart',
  'loadEventEnd',
] as const;

/** A page may never paint: it is empty, or in a background tab. */
const PAINT_WAIT_MS = 2000;

export function hasNavigationEntry(): boolean {
  return hasDocument() && !!navigationEntry();
}

/**
 * Calls `action` once the page has loaded and painted, in whichever order, or with what there is if the page
 * or the SDK goes first. It is not called after the result has been.
 */
export function whenLoadedAndPainted(
  parts: Postponing,
  action: (entry: PerformanceNavigationTiming) => void,
): Stop {
  let isStopped = false;
  let finish = ignore;
  whenLoaded(parts, () => {
    if (isStopped) return;
    const entry = navigationEntry()!;
    const hasPainted = (): boolean => paintTimes().firstContentfulPaint !== undefined;
    if (!entry.loadEventEnd || !hasEntryType('paint') || hasPainted()) return action(entry);

    const stopObserving = onEntry(parts, 'paint', false, () => hasPainted() && finish());
    finish = postpone(parts, PAINT_WAIT_MS, () => {
      stopObserving();
      action(entry);
    });
  });
  return () => {
    isStopped = true;
    finish();
  };
}
