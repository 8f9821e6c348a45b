/** As `Array.prototype.reduce`, which Prototype.js before 1.6.1 replaces with something else. */
export function fold<T, Result>(
  list: readonly T[],
  step: (result: Result, entry: T) => Result,
  first: Result,
): Result {
  let result = first;
  for (const entry of list) result = step(result, entry);
  return result;
}
