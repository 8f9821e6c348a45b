import type { LentInstance } from '../../collectors/routes/instance.js';
import type { IAdapterHost, IRouteReport } from '../../collectors/routes/reports.js';
import { monotonicNow } from '../../platform/clock.js';
import { hasDocument, parseUrl } from '../../platform/globals.js';
import { ignore } from '../../platform/guard.js';
import { newTraceId } from '../../platform/ids.js';
import { followRouter } from './follow-router.js';
import { replacesEarlierInstance } from './hot-reload.js';

/** The name of every route that no template matches, so that mistyped addresses form one group. */
export const UNMATCHED_ROUTE = '(unmatched)';

/** What a router knows of a route. */
export interface IRouteDetails {
  /** The template, such as `/orders/:id`. Until one is given, the URL's path stands in. */
  name?: string;
  /** The real address, which may be relative. At `end` it is by default the page's. */
  url?: string;
}

/** What a router calls. Everything up to the first `end` belongs to the page's load, and stays in its trace. */
export interface IRouteTracker {
  /** A navigation begins, and with it a trace. Call it before guards and loaders run. One that is open gets no view. */
  start(route?: IRouteDetails): void;
  /** The open navigation has found its template, or is redirected, and keeps its trace. With none open, it is `start`. */
  update(route?: IRouteDetails): void;
  /** The route has rendered, so its view is tracked. There is none if the URL is that of the last view. */
  end(route?: IRouteDetails): void;
  /** The open navigation is given up. It gets no view, and the page returns to the trace that it had. */
  cancel(): void;
  /** Gives route changes back to `enableAutoRouteTracking`, until the next call of the tracker. */
  stop(): void;
}

const trackers = /* @__PURE__ */ new WeakMap<IAdapterHost, IRouteTracker>();

function release({ route }: LentInstance): void {
  route.report = undefined;
}

function connect(host: IAdapterHost): IRouteTracker {
  const applyTo = followRouter();
  const tell = (report: IRouteReport): void => host.reportFromAdapter({ ...report, applyTo });
  const routeFrom = (startTime: number, traceId?: string): IRouteReport => ({
    type: 'route',
    traceId,
    startTime,
    url: location.href,
    name: location.pathname,
  });
  /** The route of the last view, and the navigation that is under way. */
  let shown: IRouteReport | undefined;
  let open: IRouteReport | undefined;

  function update({ name, url }: IRouteDetails = {}): void {
    open ??= routeFrom(monotonicNow(), newTraceId());
    const target = parseUrl(url ?? open.url);
    const href = target?.href ?? open.url;
    open = { ...open, url: href, name: name || (href === open.url ? open.name : target!.pathname) };
    tell(open);
  }

  function cancel(): void {
    if (!shown) return;
    open = undefined;
    tell(shown);
  }

  // The instance before this one has tracked the view of the route that the page is on.
  if (replacesEarlierInstance(host)) shown = routeFrom(monotonicNow(), newTraceId());
  else open = routeFrom(0);
  tell((open ?? shown)!);

  return {
    start(route) {
      const url = route?.url && parseUrl(route.url)?.href;
      // Submitting a form to the same address, or loading its data again, is no navigation.
      if (shown && url === shown.url) return cancel();
      if (shown && url !== open?.url) open = undefined;
      update(route);
    },
    update,
    end({ name, url = location.href } = {}) {
      if (shown && shown.url === parseUrl(url)?.href) {
        shown = { ...shown, name: name || shown.name };
        return cancel();
      }
      // Without a name of its own, a view keeps the template that it was given on the way.
      update({ name: name || (open?.name !== parseUrl(open?.url ?? url)?.pathname ? open?.name : ''), url });
      shown = open!;
      open = undefined;
      tell({ ...shown, endTime: monotonicNow() });
    },
    cancel,
    stop: () => host.reportFromAdapter({ type: 'release', applyTo: release }),
  };
}

/**
 * Connects a router: each navigation gets one trace and one page view, named by the route's template. From this
 * call on, the router alone says when the route changes. An instance has one tracker, which every call gives.
 * On a server it does nothing.
 */
export function createRouteTracker(appInsights: IAdapterHost): IRouteTracker {
  if (!hasDocument()) return { start: ignore, update: ignore, end: ignore, cancel: ignore, stop: ignore };
  if (!trackers.has(appInsights)) trackers.set(appInsights, connect(appInsights));
  return trackers.get(appInsights)!;
}
