import { PageViewType } from '../../core/enums.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { monotonicNow } from '../../platform/clock.js';
import { ignore, listen, type Stop } from '../../platform/guard.js';
import { onRestore } from '../../platform/lifecycle.js';
import { isPrerendering, whenShown } from '../analytics/load-timing.js';
import { postpone } from '../postpone.js';
import { currentRoute } from '../routes/current-route.js';
import { eventInstrumentation, type Observation } from './event.js';
import { navigationAttributes } from './otel-browser.js';

/** Routers set the title some time after they change the URL, and a script may run before `<title>` is parsed. */
const TITLE_WAIT_MS = 500;

function changeStateOf(kind: string | undefined): string {
  return kind === 'push' || kind === 'replace' ? `${kind}State` : 'popstate';
}

function observe({ parts, isFirst, isOtelBrowser, emit }: Observation): Stop[] {
  let finishPrevious = ignore;
  function view(fields: ICustomProperties, time: number, waitsForTitle: boolean): void {
    if (isPrerendering()) return whenShown(parts, () => view(fields, monotonicNow(), false));
    finishPrevious();
    const url = location.href;
    const trace = parts.tracing.traceOfItem(parts.tracing.pageTrace());
    if (isOtelBrowser) return emit({ attributes: navigationAttributes({ url, ...fields }), time, trace });
    const send = (): void => emit({ body: { url, title: document.title, ...fields }, time, trace });
    if (waitsForTitle) finishPrevious = postpone(parts, TITLE_WAIT_MS, send);
    else send();
  }

  const physical = { type: PageViewType.Physical, referrer: document.referrer };
  if (isFirst) view(physical, 0, !document.title && document.readyState === 'loading');
  return [
    listen(document, 'DOMContentLoaded', () => document.title && finishPrevious(), parts.diagnostics.report),
    onRestore(
      () =>
        view(
          { ...physical, restored: true, ...(parts.consent.hasBeenDenied && { referrer: '' }) },
          monotonicNow(),
          false,
        ),
      parts.diagnostics.report,
    ),
    currentRoute(parts).listen(({ kind, url, previousUrl, report }) =>
      view(
        {
          url,
          type: PageViewType.Virtual,
          referrer: previousUrl,
          changeState: changeStateOf(kind),
          route: report?.name,
        },
        monotonicNow(),
        true,
      ),
    ),
    () => finishPrevious(),
  ];
}

/** `browser.page_view`: the load, each route change, and each return through the back/forward cache. */
export const pageViewInstrumentation = /* @__PURE__ */ eventInstrumentation({
  name: 'browser.page_view',
  otelBrowserName: 'browser.navigation',
  defaultPerMinute: 120,
  observe,
});
