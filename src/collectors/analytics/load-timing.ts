import { formatDuration } from '../../channels/app-insights/fields.js';
import { monotonicNow } from '../../platform/clock.js';
import { possibleDuration } from '../../platform/times.js';
import { optionalGlobal } from '../../platform/globals.js';
import { afterThisTask, listen } from '../../platform/guard.js';
import { isVisible } from '../../platform/lifecycle.js';
import { startTimer } from '../../platform/timers.js';
import { postpone, type Postponing } from '../postpone.js';
import { LONGEST_LOAD_MS } from './limits.js';

/** The time from the start of the page's life to a monotonic reading. A prerendered page's begins when it is shown. */
export function sinceShown(reading = monotonicNow()): number {
  return possibleDuration(
    reading - ((navigationEntry() as { activationStart?: number })?.activationStart || 0),
  );
}

export function isPrerendering(): boolean | undefined {
  return (optionalGlobal('document') as { prerendering?: boolean } | undefined)?.prerendering;
}

/** Runs `action` now, or when a page that is being prerendered is shown, which may be never. */
export function whenShown({ diagnostics }: Postponing, action: () => void): void {
  if (isPrerendering()) listen(document, 'prerenderingchange', action, diagnostics.report);
  else action();
}

export function navigationEntry(): PerformanceNavigationTiming | undefined {
  return optionalGlobal('performance')?.getEntriesByType?.('navigation')[0] as
    PerformanceNavigationTiming | undefined;
}

/** The phases of the page's load, or undefined while it is still loading. */
export function loadTiming(): { totalMs: number; phases: Record<string, string> } | undefined {
  // Old browsers have the same moments as epoch times.
  const timing = navigationEntry() ?? optionalGlobal('performance')?.timing;
  if (!timing?.loadEventEnd) return undefined;
  const start = (timing as PerformanceTiming).navigationStart ?? 0;
  const totalMs = sinceShown(timing.loadEventEnd - start);
  const phase = (ms: number): string => formatDuration(ms <= totalMs ? ms : 0);
  return {
    totalMs,
    phases: {
      duration: phase(totalMs),
      perfTotal: phase(totalMs),
      networkConnect: phase(timing.connectEnd - start),
      sentRequest: phase(timing.responseStart - timing.requestStart),
      receivedResponse: phase(timing.responseEnd - timing.responseStart),
      domProcessing: phase(timing.loadEventEnd - timing.responseEnd),
    },
  };
}

/**
 * Runs `action` after the running task, so that what the app sets up in the rest of it applies. A flush, the
 * page's exit or a call of the result runs it sooner.
 */
export function afterSetUp(parts: Postponing, action: () => void): () => void {
  const finish = postpone(
    parts,
    0,
    action,
    parts.lifetime.onFlush(() => finish()),
  );
  // This may be the last task of a page that is hidden already.
  if (!isVisible()) afterThisTask(finish, parts.diagnostics.report);
  return finish;
}

/** Runs `action` once the page has loaded, or sooner if it takes a minute or is left first. */
export function whenLoaded(parts: Postponing, action: () => void): void {
  whenShown(parts, () => {
    if (loadTiming()) return action();
    // The load has an end time only after its listeners have returned.
    const finishSoon = (): unknown => startTimer(finish, 0, parts.diagnostics.report);
    const stopListening = listen(globalThis, 'load', finishSoon, parts.diagnostics.report);
    const finish = postpone(parts, LONGEST_LOAD_MS, action, stopListening);
    if (document.readyState === 'complete') finishSoon();
  });
}
