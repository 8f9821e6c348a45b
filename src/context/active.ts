import { storage } from '#context-storage';
import type { Stop } from '../platform/guard.js';
import type { Context } from './context.js';

/** The context in force here, which holds the active span and the baggage. */
export function activeContext(): Context {
  return storage.active().context;
}

/** Runs `action`, and the work that it starts, in `context`. */
export function runInContext<T>(context: Context, action: () => T): T {
  return storage.run({ context }, action);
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
