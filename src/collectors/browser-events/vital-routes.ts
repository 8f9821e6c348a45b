import type { Metric } from 'web-vitals';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import type { Needs } from '../../core/parts.js';
import { monotonicNow } from '../../platform/clock.js';
import { type Stop, stopAll } from '../../platform/guard.js';
import { onRestore } from '../../platform/lifecycle.js';
import { currentRoute } from '../routes/current-route.js';

/** The load's route and this many later ones are remembered. */
const MAX_ROUTES = 100;

/**
 * A vital is reported long after what it measures. This follows the page's routes, and `traceOf` gives the
 * `ext.trace` of the one in which that happened: the load, the slow interaction, or the worst layout shifts.
 */
export function followVitalRoutes(parts: Needs<'diagnostics' | 'consent' | 'tracing'>): {
  traceOf(metric: Metric): ICustomProperties;
  stop: Stop;
} {
  const { tracing } = parts;
  const visits = [{ since: 0, url: location.href, page: tracing.pageTrace() }];
  const arrive = (since: number, url: string): void => {
    if (visits.push({ since, url, page: tracing.pageTrace() }) > MAX_ROUTES) visits.splice(1, 1);
  };

  function traceOf(metric: Metric): ICustomProperties {
    const { name, entries, navigationType, navigationURL, navigationStartTime = 0 } = metric;
    const time = ((name === 'INP' || name === 'CLS') && entries[0]?.startTime) || navigationStartTime;
    // A soft navigation begins with a click, before a router knows of it.
    const isSoft = navigationType === 'soft-navigation';
    const visit = visits.filter(({ since, url }) => (isSoft ? url === navigationURL : since <= time)).pop();
    // It may paint before the router has ended it, and so before it is among the visits.
    const isCurrent = isSoft && currentRoute(parts).report?.url === navigationURL;
    const page = (!isCurrent && visit?.page) || tracing.pageTrace();
    return { ...tracing.traceOfItem(page), name: page.pageName };
  }

  return {
    traceOf,
    stop: stopAll([
      currentRoute(parts).listen(({ url, report }) => arrive(report?.startTime ?? monotonicNow(), url)),
      onRestore((event) => arrive(event.timeStamp, location.href), parts.diagnostics.report),
    ]),
  };
}
