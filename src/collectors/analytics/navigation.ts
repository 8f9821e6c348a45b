import { copySpanContext, pageTraceContext } from '../../context/span-context.js';
import type { IDistributedTraceContext } from '../../context/span-types.js';
import type { Needs } from '../../core/parts.js';
import type { Instrumentation } from '../../core/plugins/types.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { monotonicNow, toEpochMs } from '../../platform/clock.js';
import { hasDocument, optionalGlobal } from '../../platform/globals.js';
import { ignore } from '../../platform/guard.js';
import { newTraceId } from '../../platform/ids.js';
import { onRestore } from '../../platform/lifecycle.js';
import { postpone, type Postponing } from '../postpone.js';
import { currentRoute } from '../routes/current-route.js';
import type { IRouteReport } from '../routes/reports.js';
import { LONGEST_LOAD_MS, possibleDuration, sinceShown } from './load-timing.js';
import type { PageViews } from './page-views.js';

/** Routers set the title some time after they change the URL. */
const TITLE_DELAY_MS = 500;

/** The `routeTraceStrategy` under which a route's context points to the one before it. */
const CHAIN_PAGES = 1;

/** Gives the page a new trace, and the `ext.trace` of items in it. */
function beginPageTrace(parts: Needs<'settings' | 'tracing'>, traceId = newTraceId()): ICustomProperties {
  const previous = parts.tracing.pageTrace();
  const parentCtx =
    parts.settings.values.routeTraceStrategy === CHAIN_PAGES ? copySpanContext(previous) : undefined;
  const page = Object.assign(pageTraceContext(traceId, location.pathname + location.hash.split('?')[0]), {
    traceState: previous.traceState,
    parentCtx,
  });
  parts.tracing.setPageTrace(page);
  return parts.tracing.traceOfItem(page);
}

/** A page view for each route change. Its duration is the time until the browser can draw again. */
export function routeInstrumentation(views: PageViews): Instrumentation {
  return {
    name: 'routes',
    isAvailable: hasDocument,
    install({ parts }) {
      let finishPrevious = ignore;
      const stop = currentRoute(parts).listen(({ url, previousUrl, report }) => {
        finishPrevious();
        if (report) return;
        const trace = beginPageTrace(parts);
        const began = monotonicNow();
        const view = { uri: url, refUri: previousUrl, startTime: new Date(), properties: { duration: 0 } };
        optionalGlobal('requestAnimationFrame')?.(
          () => (view.properties.duration = possibleDuration(monotonicNow() - began)),
        );
        finishPrevious = postpone(parts, TITLE_DELAY_MS, () => views.track(view, undefined, trace));
      });
      return () => {
        stop();
        finishPrevious();
      };
    },
  };
}

/** Takes a router's reports: the page gets the trace and the name of each, and a view when one has rendered. */
export function followRouter(
  parts: Postponing & Needs<'settings' | 'tracing'>,
  views: PageViews,
): (report: IRouteReport) => void {
  const { tracing } = parts;
  const route = currentRoute(parts);
  let latest: IRouteReport | undefined;
  /** The trace of the last view, to which a cancelled navigation returns. */
  let shown: { traceId?: string; context: IDistributedTraceContext } | undefined;
  let finishLoad: (() => void) | undefined;

  return (report) => {
    const { traceId, name, url, startTime, endTime } = report;
    if (traceId !== latest?.traceId) {
      if (shown && shown.traceId === traceId) tracing.setPageTrace(shown.context);
      else beginPageTrace(parts, traceId);
    }
    route.report = latest = report;
    const context = tracing.pageTrace();
    context.pageName = name;
    // The view of the load does not wait for ever, and is not lost if the page is left first.
    if (!traceId)
      finishLoad ??= postpone(parts, LONGEST_LOAD_MS, () =>
        views.finishLoad(latest!.name, latest!.url, sinceShown(latest!.endTime)),
      );
    if (endTime === undefined) return;
    shown = { traceId, context };
    if (traceId) {
      const properties = { duration: possibleDuration(endTime - startTime) };
      const view = { name, uri: url, startTime: new Date(toEpochMs(startTime)!), properties };
      route.announce(url);
      views.track(view, undefined, tracing.traceOfItem(context));
    } else {
      route.arrive(url);
      finishLoad!();
    }
  };
}

/** A page view for each return through the back/forward cache, where no script runs again to track one. */
export function backForwardInstrumentation(views: PageViews, isWanted: () => boolean): Instrumentation {
  return {
    name: 'back-forward',
    isAvailable: hasDocument,
    install: ({ parts }) =>
      onRestore(() => {
        const view = { refUri: '', properties: { navigationType: 'back-forward-cache' } };
        if (!isWanted()) return;
        const trace = beginPageTrace(parts);
        const name = currentRoute(parts).report?.name;
        if (name) trace.name = parts.tracing.pageTrace().pageName = name;
        views.track({ name, ...view }, undefined, trace);
      }, parts.diagnostics.report),
  };
}
