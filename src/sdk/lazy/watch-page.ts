import { observeFetch } from '../../collectors/requests/fetch.js';
import type { RequestObserver, RequestStart, TrackedRequest } from '../../collectors/requests/observer.js';
import { observeXhr } from '../../collectors/requests/xhr.js';
import { watchHistory } from '../../collectors/routes/history.js';
import { newId } from './early-ids.js';
import type { Recording } from './recording.js';

/** A request that began early. At the hand-over, the SDK's own tracking takes the place of `finish`. @local */
export interface EarlyRequest extends TrackedRequest {
  start: RequestStart;
}

function requestRecorder(recording: Recording, correlate: boolean): RequestObserver {
  return () => {
    const spanAtOpen = recording.activeSpan();
    return (start) => {
      const parent = (spanAtOpen ?? recording.activeSpan())?.spanContext();
      const id = newId(16);
      const url = new URL(start.url, document.baseURI);
      const live: EarlyRequest = {
        start,
        headers: {},
        finish: (end) =>
          recording.add('response', end ? [end.status, end.aborted, end.response?.type, end.causes] : [], {
            id,
            live: end,
          }),
      };
      let { traceparent } = start.headers;
      if (correlate && url.origin === location.origin)
        traceparent ||= live.headers.traceparent = `00-${(parent ?? recording.page).traceId}-${id}-01`;
      const args = [start.type, start.method, start.url, url.href, traceparent];
      return recording.add('request', args, { id, parent, live }) ? live : undefined;
    };
  };
}

/** Records what the SDK would collect by itself. Whether the app wants each kind is known only at the hand-over. */
export function watchPage(recording: Recording, correlate: boolean): void {
  const requests = requestRecorder(recording, correlate);
  observeFetch(requests, recording);
  observeXhr(requests, recording);

  let url = location.href;
  const onRoute = (): void => {
    if (recording.hasRouter) return;
    recording.page = { traceId: newId(32), pageName: location.pathname + location.hash.split('?')[0] };
    recording.add('route', [url]);
    url = location.href;
  };
  recording.stops.push(watchHistory(onRoute, recording));

  // An earlier `window.onerror` that returns true has dealt with the error.
  recording.listen(
    'error',
    (event: ErrorEvent) =>
      (event.defaultPrevented && globalThis.onerror) ||
      recording.add('uncaught', [event.error, event.message, event.filename, event.lineno, event.colno]),
  );
  recording.listen('unhandledrejection', (event: PromiseRejectionEvent) =>
    recording.add('uncaughtRejection', [event.reason]),
  );
}
