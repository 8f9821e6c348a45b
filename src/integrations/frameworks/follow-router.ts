import { LONGEST_LOAD_MS } from '../../collectors/analytics/limits.js';
import { postpone } from '../../collectors/postpone.js';
import type { DependencyInitializerFunction } from '../../collectors/requests/types.js';
import type { LentInstance } from '../../collectors/routes/instance.js';
import type { IRouteReport } from '../../collectors/routes/reports.js';
import type { IDistributedTraceContext } from '../../context/span-types.js';
import { possibleDuration, toEpochMs } from '../../platform/times.js';
import { takeOverViews } from './load-view.js';

/** @wire */
interface RequestsPlugin {
  addDependencyInitializer(initializer: DependencyInitializerFunction): unknown;
}

/** Gives what applies the reports of one router: the page gets the trace and the name of each, and then its view. */
export function followRouter(): (instance: LentInstance, report: IRouteReport) => void {
  let latest: IRouteReport | undefined;
  /** The trace of the last view, to which a cancelled navigation returns. */
  let shown: { traceId?: string; context: IDistributedTraceContext } | undefined;
  let sendLoad: ((report: IRouteReport) => void) | undefined;
  let finishLoad: (() => void) | undefined;
  let renaming: unknown;

  return (instance, report) => {
    const { parts, views, route, beginPageTrace } = instance;
    const { tracing } = parts;
    const { traceId, name, url, startTime, endTime } = report;
    if (traceId !== latest?.traceId) {
      if (shown && shown.traceId === traceId) tracing.setPageTrace(shown.context);
      else beginPageTrace(parts, name, traceId);
    }
    route.report = latest = report;
    const context = tracing.pageTrace();
    context.pageName = name;

    // A guard or a loader may start a request before the template is known.
    renaming ??= parts.plugins
      .get<RequestsPlugin>('AjaxDependencyPlugin')
      ?.addDependencyInitializer((request) => {
        const trace = request.sysProperties?.trace;
        const page = tracing.pageTrace();
        if (route.report && trace?.traceID === page.traceId) trace.name = page.pageName;
      });
    sendLoad ??= takeOverViews(instance);
    // The view of the load does not wait for ever, and is not lost if the page is left first.
    if (!traceId) finishLoad ??= postpone(parts, LONGEST_LOAD_MS, () => sendLoad!(latest!));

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
