import { isObject, read } from '../platform/values.js';

/** Where events, settled promises, frameworks and `SuppressedError` keep the error that they carry. */
const CARRYING_KEYS = [
  'error',
  'suppressed',
  'reason',
  'rejection',
  'exception',
  'err',
  'originalError',
  'originalEvent',
  'detail',
  'payload',
  'target',
];

const MAX_WRAPPERS = 3;

/** The service takes this many errors in one item. */
export const MAX_ERRORS = 10;

export function textOf(owner: unknown, key: string): string {
  const value = read(owner, key);
  return typeof value === 'string' ? value : '';
}

/** Goes by shape, since an error may come from another frame, or as a copy from a worker. */
export function isErrorLike(value: unknown): boolean {
  return !!(textOf(value, 'stack') || (textOf(value, 'name') && textOf(value, 'message')));
}

function carriedBy(wrapper: unknown, depth = MAX_WRAPPERS): unknown[] {
  const found: unknown[] = [];
  // An event's target may be the window, whose members are the page's variables.
  if (depth && isObject(wrapper) && wrapper !== globalThis) {
    for (const key of CARRYING_KEYS) {
      const value = read(wrapper, key);
      found.push(...(isErrorLike(value) ? [value] : carriedBy(value, depth - 1)));
    }
  }
  return found;
}

/** The error inside an event or another wrapper, or else the value itself. */
export function unwrapError(thrown: unknown): unknown {
  if (isErrorLike(thrown)) return thrown;
  const isRejection = read(thrown, 'type') === 'unhandledrejection';
  return carriedBy(thrown)[0] ?? (isRejection ? read(thrown, 'reason') : thrown);
}

/** The errors that led to this one. Libraries also keep data under `errors`, and that is left out. */
export function innerErrors(error: unknown): unknown[] {
  const inner = [read(error, 'cause')].concat(carriedBy(error, 1));
  const list = read(error, 'errors') ?? error;
  for (let index = 0; index < MAX_ERRORS; index++) {
    const entry = read(list, index);
    if (isErrorLike(entry) || textOf(error, 'name') === 'AggregateError') inner.push(entry);
  }
  return inner.filter((entry) => entry != null).map(unwrapError);
}
