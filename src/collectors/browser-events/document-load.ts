import {
  type IOTelAttributes,
  type IReadableSpan,
  type ITraceHost,
  OTelSpanKind,
  SpanStatusCode,
} from '../../context/span-types.js';
import type { Core } from '../../core/core.js';
import type { Instrumentation } from '../../core/plugins/types.js';
import { monotonicNow } from '../../platform/clock.js';
import { parseUrl } from '../../platform/globals.js';
import { ignore, type Stop } from '../../platform/guard.js';
import { isReportable, paintTimes } from './entries.js';
import { hasNavigationEntry, LOAD_MOMENTS, whenLoadedAndPainted } from './page-load.js';

const MAX_RESOURCES = 150;

/** The app's own requests are dependencies already, and are not what the document loads. */
const APP_REQUEST = /^(fetch|xmlhttprequest|beacon|ping)$/;

function addFetch(
  host: ITraceHost,
  parent: IReadableSpan,
  name: string,
  entry: PerformanceResourceTiming,
  attributes?: IOTelAttributes,
): void {
  // Another origin's status and sizes read as 0, unless it allows them to be seen.
  const status = entry.responseStatus || undefined;
  const hasFailed = status! >= 400;
  const span = host.startSpan(name, {
    parent,
    kind: OTelSpanKind.CLIENT,
    startTime: entry.startTime,
    attributes: {
      'url.full': entry.name,
      'server.address': parseUrl(entry.name)?.hostname,
      'http.response.status_code': status,
      'http.response.body.size': entry.encodedBodySize || undefined,
      'error.type': hasFailed ? String(status) : undefined,
      ...attributes,
    },
  });
  if (hasFailed) span?.setStatus({ code: SpanStatusCode.ERROR });
  span?.end(entry.responseEnd || undefined);
}

function finish(core: Core, load: IReadableSpan, entry: PerformanceNavigationTiming): void {
  const end = entry.loadEventEnd || monotonicNow();
  const resources = (performance.getEntriesByType('resource') as PerformanceResourceTiming[]).filter(
    (one) => one.startTime <= end && !APP_REQUEST.test(one.initiatorType) && isReportable(core.parts, one),
  );
  addFetch(core, load, 'documentFetch', entry);
  for (const resource of resources.slice(0, MAX_RESOURCES)) {
    const attributes = { 'http.request.method': 'GET', initiator_type: resource.initiatorType };
    addFetch(core, load, 'resourceFetch', resource, attributes);
  }

  for (const moment of LOAD_MOMENTS) if (entry[moment]) load.addEvent(moment, entry[moment]);
  for (const [moment, time] of Object.entries(paintTimes())) if (time) load.addEvent(moment, time);
  load.setAttributes({ 'url.full': entry.name, resource_count: resources.length });
  if (!entry.loadEventEnd) load.setAttribute('unfinished', true);
  load.end(end);
}

function install(core: Core): Stop {
  const { parts } = core;
  if (parts.consent.hasBeenDenied) return ignore;
  // It starts now, since a route change may give the page another trace before it has loaded.
  const load = core.startSpan('documentLoad', { parent: parts.tracing.pageTrace(), startTime: 0 });
  return load ? whenLoadedAndPainted(parts, (entry) => finish(core, load, entry)) : ignore;
}

/** A span for the page's load, with a child for the document and for each resource that it fetched. */
export const documentLoadInstrumentation: Instrumentation = {
  name: 'document-load',
  isAvailable: hasNavigationEntry,
  install,
};
