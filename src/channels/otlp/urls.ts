import { parseUrl } from '../../platform/globals.js';
import { toText } from '../../platform/values.js';

/** A URL parser takes the host of `localhost:4318` for a scheme, and `127.0.0.1:4318` for a relative path. */
const HOST_AND_PORT = /^[^/?#@]+:\d+(\/|$)/;

/** `url` as it is posted to. With a `path`, it is the base of that signal's standard path. */
export function signalUrl({ origin, pathname, search }: URL, path?: string): string {
  const base = pathname.replace(/(\/v1\/(traces|logs|metrics))?\/*$/, '');
  return origin + (path ? `${base}/v1/${path}` : pathname) + search;
}

/** The URL that an app has given, or else the reason why it cannot be posted to. */
export function checkUrl(given: unknown): URL | string {
  if (!given) return 'it has no url';
  const url = typeof given === 'string' ? parseUrl(given) : undefined;
  const text = toText(given);
  if (url?.username || url?.password) return 'its url must not hold a user name or password';
  if (HOST_AND_PORT.test(text)) return `its url "${text}" lacks http:// or https://`;
  return url && /^https?:$/.test(url.protocol)
    ? url
    : `its url must be an http(s) URL, and absolute outside a page, not "${text}"`;
}
