import { isPromiseLike } from '@nevware21/ts-utils';
import { attempt, ignore } from './guard.js';

/** Runs the app's `action`. Its result or error reaches the caller, after a callback has seen it. */
export function withOutcome<T>(
  action: () => T,
  onResult: (result: unknown) => void,
  onError: (error: unknown) => void,
): T {
  const succeed = <Result>(result: Result): Result => {
    onResult(result);
    return result;
  };
  const fail = (error: unknown): never => {
    onError(error);
    throw error;
  };
  let result: T;
  try {
    result = action();
  } catch (error) {
    return fail(error);
  }
  // The caller gets the derived promise. Watching the original would mark its rejection as handled.
  return attempt(ignore, () => isPromiseLike(result))
    ? ((result as PromiseLike<unknown>).then(succeed, fail) as T)
    : succeed(result);
}
