import { afterThisTask, attempt, ignore, type Report } from '../../platform/guard.js';
import { watchOutcome } from '../../platform/outcome.js';
import { isMarked } from '../../platform/bypass-mark.js';
import type { AfterCall, HookOwner } from '../../platform/hooking.js';
import { addHook } from '../../platform/patch.js';
import type { BeginRequest, HeaderValues, RequestObserver } from './observer.js';

let isInsideFetch = false;

/** Whether a `fetch` is starting right now. If that makes an XHR, `fetch` is a polyfill and the XHR is not news. */
export function fetchIsStarting(): boolean {
  return isInsideFetch;
}

export function valuesOf(headers: Headers | undefined): HeaderValues {
  const values: HeaderValues = Object.create(null);
  headers?.forEach?.((value, name) => (values[name] = value));
  return values;
}

/** `fetch` reads inherited options and getters too: a `Request` is a valid `init`. */
function copyOptions(init: object | undefined): RequestInit {
  const copy: Record<string, unknown> = {};
  for (let owner = init; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const key of Object.getOwnPropertyNames(owner)) {
      if (key !== 'constructor' && key !== '__proto__') copy[key] = (init as typeof copy)[key];
    }
  }
  return copy;
}

function onFetch(begin: BeginRequest, args: unknown[], report: Report): AfterCall | undefined {
  const [input, init] = args as [Request | string, RequestInit | undefined];
  if (!args.length || (init != null && typeof init !== 'object')) return undefined;
  if (isMarked(input) || isMarked(init)) return undefined;
  const request =
    Object.prototype.toString.call(input) === '[object Request]' || input instanceof Request
      ? (input as Request)
      : undefined;
  const options = copyOptions(init);
  const given = options.headers === undefined ? request?.headers : options.headers;
  const headers = new Headers(given);
  const isRecord = !given || Object.getPrototypeOf(given) === Object.prototype;
  // An iterator of headers can be read only once, and that has now happened.
  if (typeof (given as { next?: unknown } | undefined)?.next === 'function')
    args[1] = { ...options, headers };

  const tracked = begin({
    type: 'Fetch',
    method: options.method ?? request?.method ?? 'GET',
    url: request ? request.url : String(input),
    headers: valuesOf(headers),
    body: options.body,
    source: { input, init },
  });
  if (!tracked) return undefined;

  const added = Object.keys(tracked.headers);
  if (added.length && (options.mode ?? request?.mode) !== 'no-cors') {
    for (const name of added) headers.set(name, tracked.headers[name]);
    // Any option at all resets the referrer of a `Request`.
    const kept = request &&
      !Object.keys(options).length && { referrer: request.referrer, referrerPolicy: request.referrerPolicy };
    // Other wrappers of `fetch` may count on the shape that the app used.
    args[1] = { ...kept, ...options, headers: isRecord ? { ...given, ...tracked.headers } : headers };
  }

  const signal = options.signal === undefined ? request?.signal : options.signal;
  const onResponse = (response: Response): void =>
    attempt(report, () => tracked.finish({ status: response.status, response }));
  const onFailure = (error: unknown): void =>
    tracked.finish({ status: 0, aborted: signal?.aborted, causes: [error, signal?.reason] });

  isInsideFetch = true;
  afterThisTask(() => (isInsideFetch = false), ignore);
  return (result) => {
    isInsideFetch = false;
    return watchOutcome(result, onResponse, onFailure);
  };
}

/** Tells `observer` of each `fetch`, and adds the headers that it gives. */
export function observeFetch(observer: RequestObserver, owner: HookOwner): void {
  // Arguments that make our hook throw are the app's mistake, which `fetch` itself will point out.
  addHook(
    globalThis,
    'fetch',
    (args) => attempt(ignore, () => onFetch(observer(), args, owner.report)),
    owner,
  );
}
