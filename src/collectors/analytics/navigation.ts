import { copySpanContext, pageTraceContext } from '../../context/span-context.js';
import type { Core } from '../../core/core.js';
import type { Instrumentation } from '../../core/plugins/instrumentation.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { monotonicNow } from '../../platform/clock.js';
import { hasDocument, optionalGlobal } from '../../platform/globals.js';
import { ignore } from '../../platform/guard.js';
import { newTraceId } from '../../platform/ids.js';
import { onRestore } from '../../platform/lifecycle.js';
import { postpone } from '../postpone.js';
import { onRouteChange } from '../route-changes.js';
import type { PageViews } from './page-views.js';

/** Routers set the title some time after they change the URL. */
const TITLE_DELAY_MS = 500;

/** The `routeTraceStrategy` under which a route's context points to the one before it. */
const CHAIN_PAGES = 1;

/** Gives the page a new trace, and the `ext.trace` of items in it. */
function beginPageTrace(core: Core): ICustomProperties {
  const previous = core.getPageTraceCtx();
  const parentCtx = core.config.routeTraceStrategy === CHAIN_PAGES ? copySpanContext(previous) : undefined;
  const page = Object.assign(
    pageTraceContext(newTraceId(), location.pathname + location.hash.split('?')[0]),
    { traceState: previous.traceState, parentCtx },
  );
  core.setTraceCtx(page);
  return core.traceOfItem(page);
}

/** A page view for each route change. Its duration is the time until the browser can draw again. */
export function routeInstrumentation(views: PageViews): Instrumentation {
  return {
    name: 'routes',
    isAvailable: hasDocument,
    install(core) {
      let finishPrevious = ignore;
      const stop = onRouteChange(({ url, previousUrl }) => {
        finishPrevious();
        const trace = beginPageTrace(core);
        const began = monotonicNow();
        const view = { uri: url, refUri: previousUrl, startTime: new Date(), properties: { duration: 0 } };
        optionalGlobal('requestAnimationFrame')?.(() => (view.properties.duration = monotonicNow() - began));
        finishPrevious = postpone(core, TITLE_DELAY_MS, () => views.track(view, undefined, trace));
      }, core.report);
      return () => {
        stop();
        finishPrevious();
      };
    },
  };
}

/** A page view for each return through the back/forward cache, where no script runs again to track one. */
export function backForwardInstrumentation(views: PageViews, isWanted: () => boolean): Instrumentation {
  return {
    name: 'back-forward',
    isAvailable: hasDocument,
    install: (core) =>
      onRestore(() => {
        const view = { refUri: '', properties: { navigationType: 'back-forward-cache' } };
        if (isWanted()) views.track(view, undefined, beginPageTrace(core));
      }, core.report),
  };
}
