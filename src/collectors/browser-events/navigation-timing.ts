import type { Stop } from '../../platform/guard.js';
import { paintTimes, wholeNumbers } from './entries.js';
import { eventInstrumentation, type Observation } from './event.js';
import { navigationTimingAttributes } from './otel-browser.js';
import { hasNavigationEntry, LOAD_MOMENTS, whenLoadedAndPainted } from './page-load.js';

function observe({ parts, isFirst, isOtelBrowser, emit }: Observation): Stop[] {
  if (!isFirst || parts.consent.hasBeenDenied) return [];
  const trace = parts.tracing.traceOfItem(parts.tracing.pageTrace());
  const send = (entry: PerformanceNavigationTiming): void => {
    const reached = LOAD_MOMENTS.filter((moment) => entry[moment]);
    if (isOtelBrowser)
      return emit({ attributes: navigationTimingAttributes(entry, reached), time: 0, trace });
    const body = {
      name: entry.name,
      ...wholeNumbers(entry, ['fetchStart', 'unloadEventStart', 'unloadEventEnd', ...reached]),
      ...wholeNumbers(paintTimes(), ['firstPaint', 'firstContentfulPaint']),
    };
    emit({ body, trace });
  };
  return [whenLoadedAndPainted(parts, send)];
}

/** `browser.page_navigation_timing`: the moments of the page's load, once. */
export const pageNavigationTimingInstrumentation = /* @__PURE__ */ eventInstrumentation({
  name: 'browser.page_navigation_timing',
  otelBrowserName: 'browser.navigation_timing',
  defaultPerMinute: 1,
  isSupported: hasNavigationEntry,
  observe,
});
