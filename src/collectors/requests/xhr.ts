import { afterThisTask, listen, type Report, stopAll } from '../../platform/guard.js';
import { isMarked } from '../../platform/bypass-mark.js';
import type { Hook, HookOwner } from '../../platform/hooking.js';
import { addHook } from '../../platform/patch.js';
import { fetchIsStarting } from './fetch.js';
import type { BeginRequest, RequestObserver, RequestStart } from './observer.js';

const OPENED = 1;
const DONE = 4;

/** An opened request. */
interface XhrState extends RequestStart {
  begin: BeginRequest;
  /** Ends a request that has been sent, as it stands. `event` is the type of the event that tells how. */
  settle?(event?: string): void;
  /** Whether `send` has returned. */
  isSent?: boolean;
}

function onSend(xhr: XMLHttpRequest, state: XhrState, body: unknown, report: Report): void {
  const tracked = state.begin({ ...state, body });
  if (!tracked) return;
  for (const name of Object.keys(tracked.headers)) xhr.setRequestHeader(name, tracked.headers[name]);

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
      timeoutMs: event ? 0 : xhr.timeout,
      causes: [{ name: event }],
    });
  });
  // No event follows a `send` that throws: a synchronous request has failed, or the body was refused.
  afterThisTask(() => state.isSent || state.settle?.(), report);
}

/** Tells `observer` of each `XMLHttpRequest`, and adds the headers that it gives. */
export function observeXhr(observer: RequestObserver, owner: HookOwner): void {
  const states = new WeakMap<XMLHttpRequest, XhrState>();
  const hook = (name: string, onCall: Hook<XMLHttpRequest>): void =>
    addHook(XMLHttpRequest.prototype, name, onCall, owner);

  // Both `abort` and `open` erase the outcome, and apps call them from listeners that run before ours.
  hook('abort', (_, xhr) => states.get(xhr)?.settle?.());
  hook('open', (args, xhr) => {
    states.get(xhr)?.settle?.();
    // Set before the call: the app may send from the `readystatechange` event that `open` fires.
    states.set(xhr, {
      type: 'Ajax',
      method: args[0],
      url: String(args[1]),
      headers: Object.create(null),
      source: { xhr },
      begin: observer(),
      opened: globalThis.performance?.now(),
    });
  });
  hook('setRequestHeader', (args, xhr) => {
    const state = states.get(xhr);
    if (state) state.headers[String(args[0]).toLowerCase()] = String(args[1]);
  });
  hook('send', (args, xhr) => {
    const state = states.get(xhr);
    if (!state || xhr.readyState !== OPENED || isMarked(xhr) || fetchIsStarting()) return undefined;
    if (!state.settle) onSend(xhr, state, args[0], owner.report);
    return () => void (state.isSent = true);
  });
}
