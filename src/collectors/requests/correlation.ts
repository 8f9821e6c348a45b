import { activeContext } from '../../context/active.js';
import { SPAN_KEY } from '../../context/context.js';
import type { ISpanContext } from '../../context/span-types.js';
import { DistributedTracingModes } from '../../core/enums.js';
import { escapeRegExp } from '../../core/pipeline/redact.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt } from '../../platform/guard.js';
import { isServer } from '../../platform/host.js';
import { HTTP_TOKEN } from '../../platform/text.js';
import { keysOf } from '../../platform/values.js';
import { wrapSpanContext } from '../../trace/provider.js';
import { formatTraceparent } from '../../trace/traceparent.js';
import { appIdOf } from '../context/properties-plugin.js';
import type { HeaderValues } from './observer.js';
import type { RequestTracker } from './types.js';

const ADD_TRACESTATE = 16;

/** Whether a pattern names the host or a domain above it, by whole labels. `*` stands for anything. */
export function matchesDomain(pattern: string, url: URL): boolean {
  const labels = escapeRegExp(pattern.trim().replace(/^\./, '')).replace(/(\\\*)+/g, '.*');
  const matcher = new RegExp(`(^|\\.)${labels}$`, 'i');
  return matcher.test(url.hostname) || matcher.test(url.host);
}

/** A header on a request to another origin causes a preflight, which its server may well refuse. */
export function mayCorrelate({ setting }: RequestTracker, url: URL): boolean {
  const matches = (pattern: string): boolean => matchesDomain(pattern, url);
  const allowed = setting('correlationHeaderDomains');
  return (
    !setting('disableCorrelationHeaders') &&
    (url.host === optionalGlobal('location')?.host || setting('enableCorsCorrelation')) &&
    !setting('correlationHeaderExcludePatterns')?.some((pattern) => url.href.search(pattern) >= 0) &&
    (!allowed?.length || allowed.some(matches)) &&
    !setting('correlationHeaderExcludedDomains').some(matches)
  );
}

/** The headers that make `span` the parent of what the server does, but for those among the app's `own`. */
export function correlationHeaders(
  { parts, setting }: RequestTracker,
  span: ISpanContext,
  own: HeaderValues,
): Record<string, string> {
  const headers: Record<string, string> = {};
  const mode = setting('distributedTracingMode');
  const propagator = parts.settings.values.traceCfg?.propagator;
  const appId = appIdOf(parts);
  const isW3cOnly = mode & DistributedTracingModes.W3C;
  if (!isW3cOnly) headers['Request-Id'] = `|${span.traceId}.${span.spanId}`;
  // A server calls third parties too, which have no use for its id.
  if (appId && !(isW3cOnly && isServer())) headers['Request-Context'] = 'appId=cid-v1:' + appId;

  if (propagator) {
    attempt(parts.diagnostics.reportCallback, () =>
      propagator.inject(activeContext().setValue(SPAN_KEY, wrapSpanContext(span)), headers, {
        set: (_, name, value) => (headers[name] = value),
      }),
    );
  } else if (mode !== DistributedTracingModes.AI) {
    const state = mode & ADD_TRACESTATE && span.traceState?.serialize();
    headers.traceparent = formatTraceparent(span);
    if (state) headers.tracestate = state;
  }
  // One value that is not fit for a header would make the app's whole request fail.
  for (const name of keysOf(headers))
    if (own[name.toLowerCase()] || !HTTP_TOKEN.test(name) || /[^ -~]/.test(headers[name]))
      delete headers[name];
  return headers;
}
