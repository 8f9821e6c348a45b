// What is read from the answer to a request.

import { read, toText } from '../../platform/values.js';
import { valuesOf } from './fetch.js';
import type { HeaderValues, RequestEnd } from './observer.js';

export function responseHeadersOf({ response, headerLines = '' }: RequestEnd): HeaderValues {
  const values = valuesOf(response?.headers);
  for (const line of headerLines.split('\r\n')) {
    const colon = line.indexOf(':');
    if (colon > 0) values[line.slice(0, colon).toLowerCase()] = line.slice(colon + 1).trim();
  }
  return values;
}

/** An XHR's `responseText` throws for other response types, and its `response` would decode a binary body. */
export function errorTextOf(
  xhr: XMLHttpRequest | undefined,
  response: Response | undefined,
): string | undefined {
  return xhr && /^(text|json|)$/.test(xhr.responseType)
    ? `${xhr.statusText} - ${toText(xhr.response)}`
    : (xhr ?? response)?.statusText;
}

/** The browser hides the status, which is no failure. */
export function isOpaque({ response }: RequestEnd): boolean {
  return /^opaque/.test(response?.type ?? '');
}

/** `AbortSignal.timeout` says so in its reason's name, and axios and Node in a code. */
export function isTimedOut({ status, causes = [], timeoutMs }: RequestEnd, sinceOpen: number): boolean {
  const isTimeout = (reason: unknown): boolean =>
    /timed?_?out/i.test([read(reason, 'name'), read(reason, 'code')].join());
  return (
    !status &&
    (causes.concat(read(causes[0], 'cause')).some(isTimeout) ||
      (!!timeoutMs && Math.ceil(sinceOpen) >= timeoutMs))
  );
}
