// How a browser's flows of work keep their frames: by brackets around code, and by hooks on what starts more of it.

import { attempt, ignore, type Stop } from '../platform/guard.js';
import type { Hook } from '../platform/hooking.js';
import { addHook, removeHooks } from '../platform/patch.js';
import { isThenable, withMembersOf } from '../platform/outcome.js';
import { bracketedFrame, type CloseBracket, nativePromise, openBracket } from './brackets.js';
import { type CarrierScope, CARRIERS } from './carriers.js';
import { ROOT_CONTEXT } from './context.js';
import { flows, OUTSIDE } from './flow-state.js';
import { type Frame, liveFrame } from './frame.js';
import { timerFrame } from './timer-frames.js';

type Callback = (...args: unknown[]) => unknown;

/** The classes whose methods read something and give a promise. axios reads a cookie before a request. */
const READERS = 'Response Request Blob ReadableStreamDefaultReader ReadableStreamBYOBReader CookieStore';

/**
 * The frame of the running flow. `window.event` names a request during each of its listeners and the
 * microtasks that follow, so those need no wrapping, however and whenever they were added.
 */
export function flowFrame(): Frame {
  return liveFrame(bracketedFrame() ?? flows.requests?.get(globalThis.event?.target as object) ?? OUTSIDE);
}

function resume(frame = OUTSIDE): CloseBracket | undefined {
  return liveFrame(frame) === flowFrame() ? undefined : openBracket(frame, follow(frame));
}

/** With `renews`, the microtasks that follow are counted from here, even if the frame is in force already. */
function bind(frameOf: () => Frame, callback: unknown, renews?: boolean): Callback {
  if (typeof callback !== 'function') return callback as Callback;
  return function (this: unknown, ...args) {
    const frame = frameOf();
    const close = renews ? openBracket(frame, follow(frame)) : resume(frame);
    try {
      return callback.apply(this, args);
    } finally {
      close?.(true);
    }
  };
}

/**
 * A promise like `result` that settles in `frame`, where those who wait for it then resume. Anything but
 * a plain promise is left as it is.
 */
export function settleIn<T>(frame: Frame, result: T): T {
  const Native = nativePromise();
  if (!isThenable(result) || (result.constructor as unknown) !== Native) return result;
  const inFrame = (settle: unknown): Callback => bind(() => frame, settle, true);
  return withMembersOf(
    result,
    new Native((resolve, reject) => result.then(inFrame(resolve), inFrame(reject))),
  );
}

function hookHost(): void {
  const scope = globalThis as typeof globalThis & CarrierScope;
  const requests = (flows.requests = new WeakMap<object, Frame>());
  const hook = (target: object | undefined, names: string, onCall: Hook<object>): void => {
    for (const name of names.split(' ')) addHook(target, name, onCall, flows);
  };
  const bindTimer =
    (repeats: boolean): Hook =>
    (args) => {
      const frame = flowFrame();
      if (frame.context !== ROOT_CONTEXT) args[0] = bind(timerFrame(frame, repeats), args[0]);
    };
  const bindResult: Hook = () => {
    const frame = flowFrame();
    return frame.context !== ROOT_CONTEXT ? (result) => settleIn(frame, result) : undefined;
  };

  hook(scope, 'setTimeout requestAnimationFrame requestIdleCallback', bindTimer(false));
  hook(scope, 'setInterval', bindTimer(true));
  hook(scope, 'fetch', bindResult);
  for (const name of READERS.split(' ')) {
    hook(scope[name as 'Blob']?.prototype, 'arrayBuffer blob bytes formData json text read get', bindResult);
  }
  // What `for await` reads a stream with has no global name.
  attempt(ignore, () => hook(Object.getPrototypeOf(new ReadableStream().values()), 'next', bindResult));
  // A library may wait for something between the two calls.
  hook(scope.XMLHttpRequest?.prototype, 'open', (_, xhr) => void requests.set(xhr, flowFrame()));
  hook(scope.XMLHttpRequest?.prototype, 'send', (_, xhr) => {
    if ((requests.get(xhr) ?? OUTSIDE) === OUTSIDE) requests.set(xhr, flowFrame());
  });
  if (nativePromise() !== Promise) {
    // zone.js runs the reactions of all flows in one native microtask, so markers cannot tell them apart.
    const bindAll: Hook = (args) => {
      const frame = flowFrame();
      args.forEach((arg, index) => (args[index] = bind(() => frame, arg)));
    };
    hook(Promise.prototype, 'then finally', bindAll);
    hook(scope, 'queueMicrotask', bindAll);
  }
  attempt(
    ignore,
    () => (scope[CARRIERS] = [...(scope[CARRIERS] ?? []), (flows.carrier = [flowFrame, resume])]),
  );
}

/**
 * Whether microtasks are followed, of which an engine without promises has none. The page is not touched until
 * there is a context to follow.
 */
export function follow(frame: Frame): boolean {
  if (!flows.requests && flows.users && frame.context !== ROOT_CONTEXT) hookHost();
  return !!(flows.requests && globalThis.Promise);
}

/** One of `flows.users` has gone. The last takes the hooks off. */
export function disallowAsyncContext(): void {
  const scope = globalThis as CarrierScope;
  if (--flows.users) return;
  removeHooks(flows);
  flows.requests = undefined;
  attempt(ignore, () => {
    scope[CARRIERS] = scope[CARRIERS]?.filter((carrier) => carrier !== flows.carrier);
    if (!scope[CARRIERS]?.length) delete scope[CARRIERS];
  });
}

/** Lets the context follow asynchronous work in a browser, until the result is called, once. */
export function allowAsyncContext(): Stop {
  flows.users++;
  return disallowAsyncContext;
}
