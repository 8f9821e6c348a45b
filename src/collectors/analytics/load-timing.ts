import { formatDuration } from '../../channels/app-insights/fields.js';
import { optionalGlobal } from '../../platform/globals.js';
import { listen } from '../../platform/guard.js';
import { startTimer } from '../../platform/timers.js';
import { postpone, type Postponing } from '../postpone.js';

const LONGEST_LOAD_MS = 60000;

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
  const totalMs = timing.loadEventEnd - start;
  return {
    totalMs,
    phases: {
      duration: formatDuration(totalMs),
      perfTotal: formatDuration(totalMs),
      networkConnect: formatDuration(timing.connectEnd - start),
      sentRequest: formatDuration(timing.responseStart - timing.requestStart),
      receivedResponse: formatDuration(timing.responseEnd - timing.responseStart),
      domProcessing: formatDuration(timing.loadEventEnd - timing.responseEnd),
    },
  };
}

/** Runs `action` once the page has loaded, or sooner if it takes a minute or is left first. */
export function whenLoaded(parts: Postponing, action: () => void): void {
  const document = optionalGlobal('document');
  if (!document || loadTiming()) return action();
  const { report } = parts.diagnostics;
  // The load has an end time only after its listeners have returned.
  const finishSoon = (): unknown => startTimer(finish, 0, report);
  const stopListening = listen(globalThis, 'load', finishSoon, report);
  const finish = postpone(parts, LONGEST_LOAD_MS, () => {
    stopListening();
    action();
  });
  if (document.readyState === 'complete') finishSoon();
}
