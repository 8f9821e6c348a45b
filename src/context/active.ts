import { activeFrame, runInFrame } from '#context-storage';
import type { Context } from './context.js';

/** The context in force here, which holds the active span and the baggage. */
export function activeContext(): Context {
  return activeFrame().context;
}

/** Runs `action`, and the work that it starts, in `context`. */
export function runInContext<T>(context: Context, action: () => T): T {
  return runInFrame({ context }, action);
}

/** A function that runs `callback` in `context`, whoever calls it and whenever. */
export function bindToContext<F extends (...args: never[]) => unknown>(context: Context, callback: F): F {
  return function (this: unknown, ...args: never[]) {
    return runInFrame({ context }, () => callback.apply(this, args), true);
  } as F;
}
