import type { ISpanContext } from '../../context/span-types.js';
import type { IAppInsightsCore } from '../../core/plugins/types.js';
import type { IRequestContext } from '../../core/config/options.js';
import type { Needs } from '../../core/parts.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { epochNow, monotonicNow } from '../../platform/clock.js';
import { parseUrl } from '../../platform/globals.js';
import { attempt } from '../../platform/guard.js';
import { newSpanId } from '../../platform/ids.js';
import { isOwnEndpoint } from '../../platform/own-requests.js';
import { keysOf, merged } from '../../platform/values.js';
import { mutableTraceState } from '../context/page-trace.js';
import { postpone } from '../postpone.js';
import { correlationHeaders, mayCorrelate } from './correlation.js';
import type { IDependencyListenerDetails, RequestTracker } from './types.js';

/** Header values by lower-case name. */
export type HeaderValues = Record<string, string | undefined>;

export interface RequestStart {
  type: 'Fetch' | 'Ajax';
  method: string;
  /** As the app passed it. */
  url: string;
  headers: HeaderValues;
  source: Pick<IDependencyListenerDetails, 'xhr' | 'input' | 'init'>;
}

export interface RequestEnd extends IRequestContext {
  status: number;
  headers: HeaderValues;
  /** The browser hides the status, which is no failure. */
  isOpaque?: boolean;
  aborted?: boolean;
  errorText?(): string;
}

export interface TrackedRequest {
  /** To be added to the request. None of them is among the app's own. */
  headers: Record<string, string>;
  finish(end: RequestEnd): void;
}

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

/** The browser lists a request's timing a little after it has ended, so this waits if it is not there yet. */
function withResourceTiming(
  { parts, setting }: RequestTracker,
  url: string,
  began: number,
  done: (timing?: object) => void,
): void {
  const find = (): object | undefined =>
    performance
      .getEntriesByName?.(url, 'resource')
      .filter(({ startTime }) => startTime >= began)[0]
      ?.toJSON();
  if (find()) done(find());
  else
    postpone(parts, setting('ajaxPerfLookupDelay') * (setting('maxAjaxPerfLookupAttempts') - 1), () =>
      done(find()),
    );
}

function propertiesOf(
  { parts, setting }: RequestTracker,
  method: string,
  sent: HeaderValues,
  end: RequestEnd,
): ICustomProperties {
  const ignored = setting('ignoreHeaders').map((name) => name.toLowerCase());
  const listed = (headers: HeaderValues): HeaderValues => {
    const kept = merged(headers) as HeaderValues;
    for (const name of keysOf(kept)) if (ignored.indexOf(name.toLowerCase()) >= 0) delete kept[name];
    return kept;
  };
  const { status, xhr, request, response } = end;
  const properties = merged(
    { HttpMethod: method },
    attempt(parts.diagnostics.reportCallback, () =>
      setting('addRequestContext')?.({ status, xhr, request, response }),
    ),
  );
  if (end.aborted) properties.aborted = true;
  if (setting('enableRequestHeaderTracking')) properties.requestHeaders = listed(sent);
  if (setting('enableResponseHeaderTracking')) properties.responseHeaders = listed(end.headers);
  if (setting('enableAjaxErrorStatusText') && status >= 400) properties.responseText = end.errorText?.();
  return properties;
}

/** Begins to track a fetch or an XHR under the active span. Undefined if it is not to be touched. */
export function beginRequest({ plugins }: Needs<'plugins'>, start: RequestStart): TrackedRequest | undefined {
  const plugin = plugins.get<RequestTracker>('AjaxDependencyPlugin');
  const url = parseUrl(start.url);
  return plugin && url && !isExcluded(plugin, start.url, url) ? follow(plugin, start, url) : undefined;
}

function follow(plugin: RequestTracker, start: RequestStart, url: URL): TrackedRequest {
  const { parts } = plugin;
  const begun = parts.consent.mark();
  const parent = parts.tracing.current();
  const trace = parts.tracing.traceOfItem(parent);
  const began = monotonicNow();
  const startTime = new Date(epochNow(began));
  const isCounted = plugin.countRequest();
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
  const headers =
    isVetoed || start.headers.traceparent || !mayCorrelate(plugin, url)
      ? {}
      : correlationHeaders(plugin, span as ISpanContext);
  for (const name of keysOf(headers)) if (start.headers[name.toLowerCase()]) delete headers[name];
  if (span.traceId !== parent.traceId) Object.assign(trace, { traceID: span.traceId, parentID: undefined });

  function finish(end: RequestEnd): void {
    if (!isCounted || !plugin.isInitialized()) return;
    const { status, aborted } = end;
    const properties = propertiesOf(
      plugin,
      start.method,
      merged(start.headers, headers) as HeaderValues,
      end,
    );
    const item = {
      id: `|${span.traceId}.${span.spanId}`,
      name: `${start.method} ${start.url}`,
      target: url.href,
      type: start.type,
      startTime,
      duration: monotonicNow() - began,
      responseCode: status,
      success: (status >= 200 && status < 400) || !!end.isOpaque || !!aborted,
      correlationContext: /appId=(cid-v1:[^\s,]+)/.exec(end.headers['request-context'] ?? '')?.[1],
      properties,
    };
    const track = (timing?: object): void => {
      if (timing) properties.ajaxPerf = timing;
      plugin.track(
        {
          item,
          properties: {},
          sysProperties: { trace },
          context: span.context,
          aborted: !!aborted,
        },
        begun,
      );
    };
    if (plugin.setting('enableAjaxPerfTracking')) withResourceTiming(plugin, item.target, began, track);
    else track();
  }
  return { headers, finish: (end) => attempt(parts.diagnostics.report, () => finish(end)) };
}
