import { attempt, ignore, type Stop } from '../platform/guard.js';
import { isThenable, withMembersOf } from '../platform/outcome.js';
import { type Hook, patchMethod } from '../platform/patch.js';
import { bracketedFrame, type CloseBracket, nativePromise, openBracket, switchFrame } from './brackets.js';
import { type Carrier, CARRIERS, type CarrierScope } from './carriers.js';
import { ROOT_CONTEXT } from './context.js';
import { type Frame, liveFrame, OUTSIDE } from './frame.js';
import type { ContextStorage } from './storage.js';
import { timerFrame } from './timer-frames.js';

type Callback = (...args: unknown[]) => unknown;

/** A promise of jQuery's. @wire */
interface Deferred {
  always?(callback: () => void): void;
}

/** The classes whose methods read something and give a promise. axios reads a cookie before a request. */
const READERS = [
  'Response',
  'Request',
  'Blob',
  'ReadableStreamDefaultReader',
  'ReadableStreamBYOBReader',
  'CookieStore',
] as const;

/** What was last entered outside any flow. It holds wherever no flow does. */
let explicit = OUTSIDE;
/** How many instances allow hooks. */
let users = 0;
let hooks: Stop[] | undefined;
/** The frame that each `XMLHttpRequest` was opened in or, failing that, sent in. */
let requests: WeakMap<object, Frame> | undefined;

/**
 * The frame of the running flow. `window.event` names a request during each of its listeners and the
 * microtasks that follow, so those need no wrapping, however and whenever they were added.
 */
function flowFrame(): Frame {
  return liveFrame(bracketedFrame() ?? requests?.get(globalThis.event?.target as object) ?? OUTSIDE);
}

function resume(frame = OUTSIDE): CloseBracket | undefined {
  return liveFrame(frame) === flowFrame() ? undefined : openBracket(frame, users > 0);
}

/** With `renews`, the microtasks that follow are counted from here, even if the frame is in force already. */
function bind(frameOf: () => Frame, callback: unknown, renews?: boolean): Callback {
  if (typeof callback !== 'function') return callback as Callback;
  return function (this: unknown, ...args) {
    const close = renews ? openBracket(frameOf(), users > 0) : resume(frameOf());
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
function settleIn<T>(frame: Frame, result: T): T {
  const Native = nativePromise();
  if (!isThenable(result) || (result.constructor as unknown) !== Native) return result;
  const inFrame = (settle: unknown): Callback => bind(() => frame, settle, true);
  return withMembersOf(
    result,
    new Native((resolve, reject) => result.then(inFrame(resolve), inFrame(reject))),
  );
}

function installHooks(): Stop[] {
  const scope = globalThis as typeof globalThis & CarrierScope;
  const carrier: Carrier = [flowFrame, resume];
  const stops = [
    () => {
      scope[CARRIERS] = scope[CARRIERS]?.filter((other) => other !== carrier);
      if (!scope[CARRIERS]?.length) delete scope[CARRIERS];
    },
  ];
  const patch = (target: object | undefined, names: string, hook: Hook<object>): void => {
    for (const name of names.split(' ')) stops.push(patchMethod(target, name, hook, ignore));
  };
  const bindTimer =
    (repeats: boolean): Hook =>
    ({ args }) => {
      const frame = flowFrame();
      if (frame.context !== ROOT_CONTEXT) args[0] = bind(timerFrame(frame, repeats), args[0]);
    };
  const bindResult: Hook = () => {
    const frame = flowFrame();
    return frame.context === ROOT_CONTEXT ? undefined : (result) => settleIn(frame, result);
  };

  patch(scope, 'setTimeout requestAnimationFrame requestIdleCallback', bindTimer(false));
  patch(scope, 'setInterval', bindTimer(true));
  patch(scope, 'fetch', bindResult);
  for (const name of READERS) {
    patch(scope[name]?.prototype, 'arrayBuffer blob bytes formData json text read get', bindResult);
  }
  // What `for await` reads a stream with has no global name.
  attempt(ignore, () => patch(Object.getPrototypeOf(new ReadableStream().values()), 'next', bindResult));
  // A library may wait for something between the two calls.
  patch(
    scope.XMLHttpRequest?.prototype,
    'open',
    ({ self }) => void (requests ??= new WeakMap()).set(self, flowFrame()),
  );
  patch(scope.XMLHttpRequest?.prototype, 'send', ({ self }) => {
    if ((requests?.get(self) ?? OUTSIDE) === OUTSIDE) (requests ??= new WeakMap()).set(self, flowFrame());
  });
  if (nativePromise() !== Promise) {
    // zone.js runs the reactions of all flows in one native microtask, so markers cannot tell them apart.
    const bindAll: Hook = ({ args }) => {
      const frame = flowFrame();
      args.forEach((arg, index) => (args[index] = bind(() => frame, arg)));
    };
    patch(Promise.prototype, 'then finally', bindAll);
    patch(scope, 'queueMicrotask', bindAll);
  }
  attempt(ignore, () => (scope[CARRIERS] = (scope[CARRIERS] ?? []).concat([carrier])));
  return stops;
}

/** Whether asynchronous work is followed. The page is not touched until there is a context to follow. */
function follow(frame: Frame): boolean {
  if (users && frame.context !== ROOT_CONTEXT) hooks ??= installHooks();
  return !!hooks;
}

export const storage: ContextStorage = {
  active() {
    const frame = flowFrame();
    return frame === OUTSIDE ? liveFrame(explicit) : frame;
  },

  run(frame, action, alwaysFollow) {
    const caller = flowFrame();
    const close = openBracket(frame, follow(frame));
    let isAsync: boolean | undefined;
    try {
      const result = action();
      isAsync = isThenable(result);
      // jQuery resumes those who wait from a timer that it sets inside the flow, so the flow has to end first.
      if (isAsync) attempt(ignore, () => (result as Deferred).always?.(() => (frame.successor ??= caller)));
      return isAsync ? settleIn(caller, result) : result;
    } finally {
      close(isAsync || alwaysFollow);
    }
  },

  enter(frame) {
    if (frame.isExplicit) explicit = frame;
    switchFrame(frame, follow(frame));
  },

  allowHooks() {
    users++;
    return () => {
      if (--users) return;
      hooks?.forEach((stop) => attempt(ignore, stop));
      hooks = requests = undefined;
    };
  },
};
