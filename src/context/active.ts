import { storage } from '#context-storage';
import type { Stop } from '../platform/guard.js';
import type { Context } from './context.js';
import { type Frame, liveFrame } from './frame.js';

/** The context in force here, which holds the active span and the baggage. */
export function activeContext(): Context {
  return storage.active().context;
}

/** Runs `action`, and the work that it starts, in `context`. */
export function runInContext<T>(context: Context, action: () => T): T {
  return storage.run({ context }, action);
}

/**
 * Makes `context` active from here on, until the returned function is called. With `isClearing`, work
 * that is already waiting under an explicit context gets the new one too.
 */
export function enterContext(context: Context, isClearing?: boolean): Stop {
  const previous = storage.active();
  const { context: previousContext, isExplicit } = previous;
  const frame: Frame = { context, isExplicit };
  if (isClearing && isExplicit) previous.context = context;
  storage.enter(frame);
  return () => {
    if (frame.successor) return;
    if (previous.context === context) previous.context = previousContext;
    frame.successor = liveFrame(previous);
  };
}

/** A function that runs `callback` in `context`, whoever calls it and whenever. */
export function bindToContext<F extends (...args: never[]) => unknown>(context: Context, callback: F): F {
  return function (this: unknown, ...args: never[]) {
    return storage.run({ context }, () => callback.apply(this, args), true);
  } as F;
}

/** Lets the context follow asynchronous work in a browser, until the result is called, once. */
export function allowAsyncContext(): Stop | undefined {
  return storage.allowHooks?.();
}
