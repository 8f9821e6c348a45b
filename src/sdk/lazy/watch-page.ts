import { observeFetch } from '../../collectors/requests/fetch.js';
import type { RequestEnd, RequestObserver, RequestStart } from '../../collectors/requests/observer.js';
import { observeXhr } from '../../collectors/requests/xhr.js';
import { watchHistory } from '../../collectors/routes/history.js';
import { ignore, listen, type Stop } from '../../platform/guard.js';
import { newSpanId, newTraceId } from '../../platform/ids.js';
import type { Recording } from './recording.js';

/** A request that began early. At the hand-over, the SDK's own tracking takes the place of `finish`. @local */
export interface EarlyRequest {
  start: RequestStart;
  finish(end?: RequestEnd): void;
}

function requestRecorder(recording: Recording, correlate: boolean): RequestObserver {
  return () => {
    const spanAtOpen = recording.activeSpan();
    return (start) => {
      const parent = (spanAtOpen ?? recording.activeSpan())?.spanContext();
      const id = newSpanId();
      const url = new URL(start.url, document.baseURI);
      const isOwn = correlate && url.origin === location.origin && !start.headers.traceparent;
      const headers: Record<string, string> = isOwn
        ? { traceparent: `00-${(parent ?? recording.page).traceId}-${id}-01` }
        : {};
      const live: EarlyRequest = {
        start,
        finish(end) {
          live.finish = ignore;
          const outcome = end ? [end.status, end.aborted, end.response?.type, end.causes] : [];
          recording.add('response', outcome, { id, live: end });
        },
      };
      const args = [
        start.type,
        start.method,
        start.url,
        url.href,
        headers.traceparent ?? start.headers.traceparent,
      ];
      return recording.add('request', args, { id, parent, live })
        ? { headers, finish: (end) => live.finish(end) }
        : undefined;
    };
  };
}

/** Records what the SDK would collect by itself. Whether the app wants each kind is known only at the hand-over. */
export function watchPage(recording: Recording, correlate: boolean, hasRouter: () => boolean): Stop[] {
  const requests = requestRecorder(recording, correlate);
  let url = location.href;
  const onRoute = (): void => {
    if (!hasRouter()) {
      recording.enterRoute(location.pathname + location.hash.split('?')[0], newTraceId());
      recording.add('route', [url]);
    }
    url = location.href;
  };
  // An earlier `window.onerror` that returns true has dealt with the error.
  const onError = ({ message, filename, lineno, colno, error, defaultPrevented }: ErrorEvent): unknown =>
    (defaultPrevented && globalThis.onerror) ||
    recording.add('uncaught', [
      { message, url: filename || location.href, lineNumber: lineno, columnNumber: colno, error },
    ]);
  const onRejection = ({ type, reason }: PromiseRejectionEvent): unknown =>
    recording.add('uncaught', [{ url: location.href, evt: { type, reason } }]);
  return [
    observeFetch(requests, ignore),
    observeXhr(requests, ignore),
    watchHistory(onRoute, ignore),
    listen(globalThis, 'error', onError, ignore),
    listen(globalThis, 'unhandledrejection', onRejection, ignore),
  ];
}
