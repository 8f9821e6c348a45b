// The one place where the SDK watches a promise of the app's. Watching marks a rejection as handled, so the
// app is given a promise derived from its own, which reports the rejection in its place.

import { attempt, ignore } from './guard.js';

type Thenable = PromiseLike<unknown> & Record<PropertyKey, unknown>;

/** Whether `await` would wait for `value`. Never throws. */
export function isThenable(value: unknown): value is Thenable {
  return !!value && attempt(ignore, () => typeof (value as Thenable).then) === 'function';
}

function forward(original: Thenable, derived: PromiseLike<unknown>, key: PropertyKey): void {
  Object.defineProperty(derived, key, {
    configurable: true,
    enumerable: true,
    set: (value) => (original[key] = value),
    get() {
      const member = original[key];
      if (typeof member !== 'function') return member;
      return (...args: unknown[]): unknown => {
        const result: unknown = member.apply(original, args);
        if (result === original) return derived;
        // A method such as ky's `json()` hands the rejection on to the promise that it returns.
        if (isThenable(result)) derived.then(undefined, ignore);
        return result;
      };
    },
  });
}

/** Lets `derived` stand in for `original`: what a library added to that, such as `abort`, is reached through it. */
export function withMembersOf<T>(original: Thenable, derived: PromiseLike<unknown>): T {
  // A subclass gives `derived` members of its own, but those know nothing of the work that is under way.
  const plain = original.constructor !== Promise && original instanceof Promise ? Promise.resolve() : derived;
  for (
    let owner: object = original;
    owner && owner !== Promise.prototype;
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const key of globalThis.Reflect?.ownKeys(owner) ?? Object.keys(owner)) {
      if (!(key in plain)) attempt(ignore, () => forward(original, derived, key));
    }
  }
  return derived as T;
}

/** Shows a callback the app's `result` or, for a promise, what it settles with. Gives what the app is to get. */
export function watchOutcome<T>(
  result: T,
  onResult: (result: never) => void,
  onError: (error: unknown) => void,
): T {
  const succeed = (value: unknown): unknown => {
    onResult(value as never);
    return value;
  };
  if (!isThenable(result)) return succeed(result) as T;
  // jQuery's promises report no rejection, and pass on several values, of which a derived one keeps the first.
  if (result.always) {
    result.then(succeed, onError);
    return result;
  }
  // `then` is called only once, since each call may run a lazy query anew. Without `catch`, it may not chain.
  const derived = (result.catch ? result : Promise.resolve<unknown>(result)).then(succeed, (error) => {
    onError(error);
    throw error;
  });
  return isThenable(derived) ? withMembersOf(result, derived) : result;
}

/** Runs the app's `action`. Its result or error reaches the caller, after a callback has seen it. */
export function withOutcome<T>(
  action: () => T,
  onResult: (result: unknown) => void,
  onError: (error: unknown) => void,
): T {
  let result: T;
  try {
    result = action();
  } catch (error) {
    onError(error);
    throw error;
  }
  return watchOutcome(result, onResult, onError);
}
