import { copySpanContext, pageTraceContext } from '../../context/span-context.js';
import { eRouteTraceStrategy } from '../../core/enums.js';
import type { Needs } from '../../core/parts.js';
import type { Instrumentation } from '../../core/plugins/types.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { monotonicNow } from '../../platform/clock.js';
import { possibleDuration } from '../../platform/times.js';
import { optionalGlobal } from '../../platform/globals.js';
import { ignore } from '../../platform/guard.js';
import { newTraceId } from '../../platform/ids.js';
import { postpone } from '../postpone.js';
import { currentRoute } from '../routes/current-route.js';
import type { PageViews } from './page-views.js';

/** Routers set the title some time after they change the URL. */
const TITLE_DELAY_MS = 500;

/** Gives the page a new trace, and the `ext.trace` of items in it. */
export function beginPageTrace(
  parts: Needs<'settings' | 'tracing'>,
  name = location.pathname + location.hash.split('?')[0],
  traceId = newTraceId(),
): ICustomProperties {
  const previous = parts.tracing.pageTrace();
  const page = Object.assign(pageTraceContext(traceId, name), {
    traceState: previous.traceState,
    parentCtx:
      parts.settings.values.routeTraceStrategy === eRouteTraceStrategy.Page
        ? copySpanContext(previous)
        : undefined,
  });
  parts.tracing.setPageTrace(page);
  return parts.tracing.traceOfItem(page);
}

/** A page view for each route change. Its duration is the time until the browser can draw again. */
export function routeInstrumentation(views: PageViews): Instrumentation {
  return {
    name: 'routes',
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

/** A page view for a return through the back/forward cache, where no script runs again to track one. */
export function trackRestore(
  parts: Needs<'settings' | 'diagnostics' | 'consent' | 'tracing'>,
  views: PageViews,
): void {
  const name = currentRoute(parts).report?.name;
  const view = { name, refUri: '', properties: { navigationType: 'back-forward-cache' } };
  views.track(view, undefined, beginPageTrace(parts, name));
}
