import type { Metric } from 'web-vitals';
import { ignore, listen } from '../../platform/guard.js';
import { isHidden } from '../../platform/lifecycle.js';

/**
 * Takes every change of a metric, and reports the latest whenever the page is hidden. `web-vitals` would do
 * that itself, but it handles interactions in idle time, and makes its last report before those that still
 * wait. That loses the INP of a slow click that leaves the page.
 */
export function whenHidden<M extends Metric>(report: (metric: M) => void): (metric: M) => void {
  let latest: M | undefined;
  let reported: M | undefined;
  let hasSeenHidden = isHidden();

  function reportChange(isFinal = hasSeenHidden): void {
    const before = reported?.id === latest?.id ? reported?.value : undefined;
    if (!latest || latest.value === before || !isFinal) return;
    reported = { ...latest, delta: latest.value - (before ?? 0) };
    report(reported);
  }

  // `web-vitals` listens on the window as the event goes down, so it has made all its changes by now.
  const onVisibilityChange = (): void => {
    hasSeenHidden = isHidden();
    reportChange();
  };
  listen(document, 'visibilitychange', onVisibilityChange, ignore);
  return (metric) => {
    // A soft navigation has begun a new metric, so the one before it is final.
    if (latest?.id !== metric.id) reportChange(true);
    latest = metric;
    reportChange();
  };
}
