import type { IReadableSpan, ISpanContext } from '../../context/span-types.js';
import type { IAppInsightsCore } from '../../core/plugins/types.js';
import type { Needs } from '../../core/parts.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { epochOfReading, monotonicNow } from '../../platform/clock.js';
import { parseUrl } from '../../platform/globals.js';
import { attempt, listen } from '../../platform/guard.js';
import { newSpanId } from '../../platform/ids.js';
import { isOwnEndpoint } from '../../platform/own-requests.js';
import { keysOf, merged } from '../../platform/values.js';
import { mutableTraceState } from '../context/page-trace.js';
import { postpone } from '../postpone.js';
import { errorTextOf, isOpaque, isTimedOut, responseHeadersOf } from './answer.js';
import { correlationHeaders, mayCorrelate } from './correlation.js';
import { idsOnTheWire, placeInTrace } from './ids.js';
import type {
  HeaderValues,
  RequestEnd,
  RequestObserver,
  RequestSource,
  RequestStart,
  TrackedRequest,
} from './observer.js';
import type { RequestTracker } from './types.js';

const MICROSOFT_COLLECTOR =
  /\.(events\.data\.microsoft|services\.visualstudio|applicationinsights\.azure)\.com$/;

function isExcluded({ setting }: RequestTracker, given: string, url: URL): boolean {
  const matches = (pattern: string | RegExp): boolean =>
    [given, url.href].some((text) => text.toLowerCase().search(pattern) >= 0);
  return (
    !/^https?:/.test(url.protocol) ||
    isOwnEndpoint(url.href) ||
    (setting('addIntEndpoints') && MICROSOFT_COLLECTOR.test(url.hostname)) ||
    !!setting('excludeRequestFromAutoTrackingPatterns')?.some(matches)
  );
}

/** The browser's timing of the request that began at the monotonic reading `began`, once it has listed it. */
function resourceTiming(url: URL, began: number): object | undefined {
  return performance
    .getEntriesByName?.(url.href, 'resource')
    .filter(({ startTime }) => startTime >= began)[0]
    ?.toJSON();
}

function propertiesOf(
  { parts, setting }: RequestTracker,
  method: string,
  sent: HeaderValues,
  received: HeaderValues,
  { status, response }: RequestEnd,
  { xhr, input: request }: RequestSource,
): ICustomProperties {
  const listed = (headers: HeaderValues): HeaderValues => {
    const kept = merged(headers) as HeaderValues;
    for (const name of keysOf(kept))
      if (setting('ignoreHeaders').some((ignored) => ignored.toLowerCase() === name.toLowerCase()))
        delete kept[name];
    return kept;
  };
  const properties = merged(
    { HttpMethod: method },
    attempt(parts.diagnostics.reportCallback, () =>
      setting('addRequestContext')?.({ status, xhr, request, response }),
    ),
  );
  if (setting('enableRequestHeaderTracking')) properties.requestHeaders = listed(sent);
  if (setting('enableResponseHeaderTracking')) properties.responseHeaders = listed(received);
  if (setting('enableAjaxErrorStatusText') && status >= 400)
    properties.responseText = errorTextOf(xhr, response);
  return properties;
}

/** Turns the requests that it hears of into dependencies, under the span that was active where they were made. */
export function requestObserver({ plugins, tracing }: Needs<'plugins' | 'tracing'>): RequestObserver {
  return () => {
    const spanAtOpen = tracing.activeSpan();
    return (start) => {
      const plugin = plugins.get<RequestTracker>('AjaxDependencyPlugin');
      const url = parseUrl(start.url);
      return plugin && url && !isExcluded(plugin, start.url, url)
        ? follow(plugin, start, url, spanAtOpen ?? tracing.activeSpan())
        : undefined;
    };
  };
}

function follow(
  plugin: RequestTracker,
  start: RequestStart,
  url: URL,
  active: IReadableSpan | undefined,
): TrackedRequest {
  const { parts, setting } = plugin;
  const method = String(start.method).toUpperCase();
  const begun = parts.consent.mark();
  const [parent, isRecorded] = placeInTrace(parts, active, method, url);
  const began = start.began ?? monotonicNow();
  const startTime = new Date(epochOfReading(began));
  const ownName = attempt(parts.diagnostics.reportCallback, () =>
    setting('nameRequest')?.({ method, url: url.href, body: start.body }),
  );
  const span = {
    core: plugin.core as IAppInsightsCore,
    ...start.source,
    traceId: parent.traceId,
    spanId: newSpanId(),
    traceFlags: parent.traceFlags,
    traceState: mutableTraceState(parent.traceState?.serialize()),
    context: {},
    aborted: false,
  };
  const isVetoed = plugin.listeners.all.some(
    (listener) => attempt(parts.diagnostics.reportCallback, () => listener(span)) === false,
  );
  Object.assign(span, idsOnTheWire(start.headers, parent, active));
  const headers =
    isVetoed || start.headers.traceparent || !mayCorrelate(plugin, url)
      ? {}
      : correlationHeaders(plugin, span as ISpanContext, start.headers);
  // A request that was moved to another trace has no parent there.
  const trace = parts.tracing.traceOfItem(
    span.traceId === parent.traceId ? parent : { ...parent, traceId: span.traceId, spanId: '' },
  );

  function record(end: RequestEnd): void {
    const { status } = end;
    const ended = end.ended ?? monotonicNow();
    const hasTimedOut = isTimedOut(end, ended - (start.opened ?? began));
    const aborted = !hasTimedOut && (end.aborted || (isLeaving && !status && !isOpaque(end)));
    const received = responseHeadersOf(end);
    const properties = propertiesOf(
      plugin,
      method,
      merged(start.headers, headers) as HeaderValues,
      received,
      end,
      start.source,
    );
    if (aborted) properties.aborted = true;
    if (hasTimedOut) properties['error.type'] = 'timeout';
    const item = {
      id: `|${span.traceId}.${span.spanId}`,
      name: ownName && typeof ownName === 'string' ? ownName : `${method} ${start.url || url.href}`,
      target: url.href,
      type: start.type,
      startTime,
      duration: ended - began,
      responseCode: status,
      success: (status >= 200 && status < 400) || isOpaque(end) || aborted,
      correlationContext: /appId=(cid-v1:[^\s,]+)/.exec(received['request-context'] ?? '')?.[1],
      properties,
    };
    const wantsTiming = setting('enableAjaxPerfTracking') && !aborted;
    const track = (): void => {
      const timing = wantsTiming && resourceTiming(url, began);
      // An entry's name is the URL, which a filter that renames the request would leave behind.
      if (timing) properties.ajaxPerf = { ...timing, name: undefined };
      plugin.trackRequest(
        {
          item,
          properties: {},
          sysProperties: { trace, sampling: parent.sampling },
          context: span.context,
          aborted,
        },
        begun,
      );
    };
    // The browser lists a request's timing a little after it has ended.
    if (wantsTiming && !resourceTiming(url, began))
      postpone(parts, setting('ajaxPerfLookupDelay') * (setting('maxAjaxPerfLookupAttempts') - 1), track);
    else track();
  }

  let isLeaving = false;
  function finish(end?: RequestEnd): void {
    if (!stops.length) return;
    stops.splice(0).forEach((stop) => stop());
    if (isRecorded && end && plugin.isInitialized()) attempt(parts.diagnostics.report, () => record(end));
  }
  const stops = [
    parts.lifetime.onUnload(() => finish()),
    // Chromium cuts off a page's requests before its `pagehide`, as if the network had failed. This is listened
    // for only while a request is open, since it keeps a page out of Firefox's back/forward cache.
    listen(globalThis, 'beforeunload', () => (isLeaving = true), parts.diagnostics.report),
    listen(globalThis, 'pagehide', () => finish({ status: 0, aborted: true }), parts.diagnostics.report),
  ];
  return { headers, finish };
}
