import { storage } from '#context-storage';
import type { Stop } from '../platform/guard.js';
import type { Context } from './context.js';

export function activeContext(): Context {
  return storage.active();
}

/** Runs `action`, and the work that it starts, in `context`. */
export function runInContext<T>(context: Context, action: () => T): T {
  return storage.run(context, action);
}

/** Makes `context` active from here on, until the returned function is called. */
export function enterContext(context: Context): Stop {
  return storage.enter(context);
}

/** A function that runs `callback` in `context`, whoever calls it and whenever. */
export function bindToContext<F extends (...args: never[]) => unknown>(context: Context, callback: F): F {
  return function (this: unknown, ...args: never[]) {
    return runInContext(context, () => callback.apply(this, args));
  } as F;
}
