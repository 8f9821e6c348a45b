import { postThroughRedirects } from '#server-only';
import type { IXHROverride } from '../../core/config/options.js';
import { hasDocument, optionalGlobal } from '../../platform/globals.js';
import { ignore, type Stop } from '../../platform/guard.js';
import { BYPASS_MARK } from '../../platform/bypass-mark.js';
import { keysOf } from '../../platform/values.js';
import { cheapestBody } from './large-body.js';
import type { Reply } from './types.js';

/** @local */
export interface Post {
  url: string;
  body: string | Uint8Array<ArrayBuffer>;
  headers: Record<string, string>;
  credentials: RequestCredentials;
  keepalive: boolean;
  /** Turns a reply in bytes into text. */
  decode?: (reply: ArrayBuffer) => string;
}

/** Posts, and calls `done` with the reply. Gives the function that aborts the request. */
export type Transport = (post: Post, done: (reply: Reply) => void) => Stop;

export const NO_REPLY: Reply = { status: 0 };

export const viaFetch: Transport = ({ url, body, headers, credentials, keepalive, decode }, done) => {
  const controller = optionalGlobal('AbortController') && new AbortController();
  const init = {
    method: 'POST',
    body: cheapestBody(body),
    headers,
    credentials,
    keepalive,
    signal: controller?.signal,
    [BYPASS_MARK]: true,
  };
  (postThroughRedirects ?? fetch)(url, init).then(
    (response) => {
      const finish = (text?: string): void =>
        done({ status: response.status, body: text, retryAfter: response.headers.get('Retry-After') });
      // The status stands even if the body is cut off.
      (decode ? response.arrayBuffer().then(decode) : response.text()).then(finish, () => finish());
    },
    () => done(NO_REPLY),
  );
  return () => controller?.abort();
};

export const viaXhr: Transport = ({ url, body, headers, credentials, decode }, done) => {
  const xhr = Object.assign(new XMLHttpRequest(), { [BYPASS_MARK]: true });
  xhr.open('POST', url);
  if (decode) xhr.responseType = 'arraybuffer';
  xhr.withCredentials = credentials === 'include';
  for (const name of keysOf(headers)) xhr.setRequestHeader(name, headers[name]);
  // Asking by name for a header that CORS hides would print an error to the console.
  xhr.onloadend = () =>
    done({
      status: xhr.status,
      body: decode ? decode(xhr.response) : xhr.responseText,
      retryAfter: /^retry-after: *(.*)/im.exec(xhr.getAllResponseHeaders())?.[1],
    });
  xhr.send(body);
  return () => xhr.abort();
};

/** A beacon has no reply. That the browser took it is all that can be known. */
export const viaBeacon: Transport = ({ url, body }, done) => {
  done(navigator.sendBeacon(url, body) ? { status: 200 } : NO_REPLY);
  return ignore;
};

export function viaOverride(override: IXHROverride, isExit: boolean): Transport {
  return ({ url, body, headers }, done) => {
    override.sendPOST(
      { urlString: url, data: body, headers },
      (status, replyHeaders, text) =>
        done({
          status,
          body: text,
          retryAfter: replyHeaders?.['retry-after'] ?? replyHeaders?.['Retry-After'],
        }),
      isExit,
    );
    return ignore;
  };
}

/** Only pages need requests that outlive them. */
export function supportsKeepalive(): boolean {
  return hasDocument() && 'keepalive' in (optionalGlobal('Request')?.prototype ?? {});
}
