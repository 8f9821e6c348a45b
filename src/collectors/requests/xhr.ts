import { monotonicNow } from '../../platform/clock.js';
import { afterThisTask, listen, type Report, type Stop, stopAll } from '../../platform/guard.js';
import { isMarked } from '../../platform/bypass-mark.js';
import { type Hook, patchMethod } from '../../platform/patch.js';
import { fetchIsStarting } from './fetch.js';
import type { BeginRequest, RequestObserver, RequestStart } from './observer.js';

const OPENED = 1;
const DONE = 4;

/** An opened request. */
interface XhrState extends RequestStart {
  begin: BeginRequest;
  openedAt: number;
  /** Ends a request that has been sent, as it stands. `event` is the type of the event that tells how. */
  settle?(event?: string): void;
  /** Whether `send` has returned. */
  isSent?: boolean;
}

function onSend(xhr: XMLHttpRequest, state: XhrState, body: unknown, report: Report): void {
  const tracked = state.begin({ ...state, body });
  if (!tracked) return;
  for (const name of Object.keys(tracked.headers)) xhr.setRequestHeader(name, tracked.headers[name]);

  const waited = monotonicNow() - state.openedAt;
  // An app that reuses its XHR in `onload` has begun the next request by the time of this one's `loadend`.
  const stopListening = stopAll(
    ['abort', 'timeout', 'loadend'].map((type) =>
      listen(xhr, type, () => xhr.readyState === DONE && settle(type), report),
    ),
  );
  const settle = (state.settle = (event?: string): void => {
    state.settle = undefined;
    stopListening();
    const isDone = xhr.readyState === DONE;
    if (!isDone && !state.isSent) return tracked.finish();
    const aborted = !isDone || event === 'abort';
    tracked.finish({
      status: aborted ? 0 : xhr.status,
      headerLines: xhr.getAllResponseHeaders(),
      aborted,
      // Only the clock tells if an app retries in `ontimeout`, or if axios aborts by a timer that it set at `open`.
      timeoutMs: event ? 0 : xhr.timeout && Math.max(1, xhr.timeout - waited),
      causes: [{ name: event }],
      xhr,
    });
  });
  // No event follows a `send` that throws: a synchronous request has failed, or the body was refused.
  afterThisTask(() => state.isSent || state.settle?.(), report);
}

/** Tells `observer` of each `XMLHttpRequest`, and adds the headers that it gives. */
export function observeXhr(observer: RequestObserver, report: Report): Stop {
  const states = new WeakMap<XMLHttpRequest, XhrState>();
  // Both `abort` and `open` erase the outcome, and apps call them from listeners that run before ours.
  const settle = (xhr: XMLHttpRequest): void => states.get(xhr)?.settle?.();
  const hooks: Record<string, Hook<XMLHttpRequest>> = {
    abort: ({ self }) => settle(self),
    open({ self, args: [method, url] }) {
      settle(self);
      // Set before the call: the app may send from the `readystatechange` event that `open` fires.
      states.set(self, {
        type: 'Ajax',
        method: String(method).toUpperCase(),
        url: String(url),
        headers: Object.create(null),
        source: { xhr: self },
        begin: observer(),
        openedAt: monotonicNow(),
      });
    },
    setRequestHeader({ self, args: [name, value] }) {
      const headers = states.get(self)?.headers;
      if (headers) headers[String(name).toLowerCase()] = String(value);
    },
    send({ self, args: [body] }) {
      const state = states.get(self);
      if (!state || self.readyState !== OPENED || isMarked(self) || fetchIsStarting()) return undefined;
      if (!state.settle) onSend(self, state, body, report);
      return () => void (state.isSent = true);
    },
  };
  return stopAll(
    Object.keys(hooks).map((name) => patchMethod(XMLHttpRequest.prototype, name, hooks[name], report)),
  );
}
