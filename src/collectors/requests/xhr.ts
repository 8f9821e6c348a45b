import type { Needs } from '../../core/parts.js';
import type { Instrumentation } from '../../core/plugins/types.js';
import { optionalGlobal } from '../../platform/globals.js';
import { listen, stopAll } from '../../platform/guard.js';
import { BYPASS_MARK } from '../../platform/own-requests.js';
import { type Hook, patchMethod } from '../../platform/patch.js';
import { keysOf, read, toText } from '../../platform/values.js';
import { fetchIsStarting } from './fetch.js';
import { beginRequest, type HeaderValues, type RequestStart } from './request.js';

const OPENED = 1;
const DONE = 4;

/** An opened request. It has `finish` once it has been sent. */
type XhrState = RequestStart & { finish?(aborted: boolean): void };

function responseHeadersOf(xhr: XMLHttpRequest): HeaderValues {
  const values: HeaderValues = Object.create(null);
  for (const line of xhr.getAllResponseHeaders().split('\r\n')) {
    const colon = line.indexOf(':');
    if (colon > 0) values[line.slice(0, colon).toLowerCase()] = line.slice(colon + 1).trim();
  }
  return values;
}

/** `responseText` throws for other response types, and `response` would decode a binary body. */
function errorTextOf(xhr: XMLHttpRequest): string {
  return /^(text|json|)$/.test(xhr.responseType)
    ? `${xhr.statusText} - ${toText(xhr.response)}`
    : xhr.statusText;
}

function onSend(parts: Needs<'diagnostics' | 'plugins'>, xhr: XMLHttpRequest, state: XhrState): void {
  const tracked = beginRequest(parts, state);
  if (!tracked) return;
  for (const name of keysOf(tracked.headers)) xhr.setRequestHeader(name, tracked.headers[name]);

  // An app that reuses its XHR in `onload` has begun the next request by the time of this one's `loadend`.
  const stops = ['abort', 'loadend'].map((type) =>
    listen(
      xhr,
      type,
      () => xhr.readyState === DONE && state.finish?.(type === 'abort'),
      parts.diagnostics.report,
    ),
  );
  state.finish = (aborted) => {
    state.finish = undefined;
    stops.forEach((stop) => stop());
    tracked.finish({
      status: aborted ? 0 : xhr.status,
      headers: responseHeadersOf(xhr),
      aborted,
      errorText: () => errorTextOf(xhr),
      xhr,
    });
  };
}

/** Tracks `XMLHttpRequest` calls as dependencies, and adds correlation headers where that is allowed. */
export const xhrInstrumentation: Instrumentation = {
  name: 'xhr',
  isAvailable: () => !!optionalGlobal('XMLHttpRequest'),
  install({ parts }) {
    const states = new WeakMap<XMLHttpRequest, XhrState>();
    const hooks: Record<string, Hook<XMLHttpRequest>> = {
      open({ self, args: [method, url] }) {
        states.get(self)?.finish?.(self.readyState !== DONE);
        // Set before the call: the app may send from the `readystatechange` event that `open` fires.
        states.set(self, {
          type: 'Ajax',
          method: String(method).toUpperCase(),
          url: String(url),
          headers: Object.create(null),
          source: { xhr: self },
        });
      },
      setRequestHeader({ self, args: [name, value] }) {
        const headers = states.get(self)?.headers;
        if (headers) headers[String(name).toLowerCase()] = String(value);
      },
      send({ self }) {
        const state = states.get(self);
        if (
          state &&
          !state.finish &&
          self.readyState === OPENED &&
          !read(self, BYPASS_MARK) &&
          !fetchIsStarting()
        )
          onSend(parts, self, state);
      },
    };
    const stops = Object.keys(hooks).map((name) =>
      patchMethod(XMLHttpRequest.prototype, name, hooks[name], parts.diagnostics.report),
    );
    return stopAll(stops);
  },
};
