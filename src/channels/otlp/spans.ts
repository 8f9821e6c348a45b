import { OTelSpanKind, SpanStatusCode } from '../../context/span-types.js';
import type {
  ICustomProperties,
  IItemEvent,
  IItemLink,
  IItemSpan,
  ITelemetryItem,
} from '../../core/pipeline/item.js';
import { parseUrl } from '../../platform/globals.js';
import { newSpanId, newTraceId } from '../../platform/ids.js';
import { merged } from '../../platform/values.js';
import { methodAttributes, methodName } from '../../trace/http-method.js';
import { durationMs, finite, nameShowsUrl } from '../item-values.js';
import {
  customValuesOf,
  exceptionAttributesOf,
  identityOf,
  spanIdOf,
  startOf,
  traceIdOf,
  traceOf,
} from './item-parts.js';
import { count, keyValues, text, unixNano } from './values.js';

// The bits of `flags` that say that it is known whether the parent is remote, and that it is.
const HAS_IS_REMOTE = 0x100;
const IS_REMOTE = 0x200;

const DEFAULT_PORTS: Record<string, number | undefined> = { 'http:': 80, 'https:': 443 };

/** What differs between the item of a span and that of a request that never was one. */
type Described = IItemSpan & { attributes: ICustomProperties };

/** Says whether an item has reached the channel, and so was not dropped on its way. */
type HasArrived = (item: ITelemetryItem) => boolean;

function flagsOf(traceFlags: number, isRemote: boolean | undefined): number {
  return (traceFlags & 0xff) | HAS_IS_REMOTE | (isRemote ? IS_REMOTE : 0);
}

function eventOf({ name, time, attributes, droppedAttributesCount, item }: IItemEvent): object {
  return {
    timeUnixNano: unixNano(time),
    name: text(name),
    attributes: keyValues(item ? merged(exceptionAttributesOf(item), customValuesOf(item)) : attributes),
    droppedAttributesCount: count(droppedAttributesCount),
  };
}

function linkOf(link: IItemLink): object {
  return {
    traceId: traceIdOf(link.traceId),
    spanId: spanIdOf(link.spanId),
    traceState: text(link.traceState),
    attributes: keyValues(link.attributes),
    droppedAttributesCount: count(link.droppedAttributesCount),
    flags: flagsOf(link.traceFlags ?? 1, link.isRemote),
  };
}

/** An initializer that has renamed the item, or changed its `success`, has the last word. */
function describeSpan(item: ITelemetryItem, span: IItemSpan): Described {
  const { name, success } = item.baseData!;
  let { status } = span;
  if (success === true && status.code === SpanStatusCode.ERROR) status = { code: SpanStatusCode.UNSET };
  // A request that was answered with 4xx has failed in Application Insights, but is no error of the server.
  if (success === false && status.code !== SpanStatusCode.ERROR && item.baseType !== 'RequestData')
    status = { code: SpanStatusCode.ERROR };
  return {
    ...span,
    name: span.derivedName && name === span.derivedName ? span.name : name,
    status,
    attributes: customValuesOf(item),
  };
}

function httpUrl(value: unknown): URL | undefined {
  return typeof value === 'string' && /^(https?:)?\//i.test(value) ? parseUrl(value) : undefined;
}

/** An automatic request or a `trackDependencyData` call, under the HTTP conventions if it has a URL. */
function describeCall(item: ITelemetryItem): Described {
  const { name, type, target, data, url: requestUrl, responseCode, success } = item.baseData!;
  const { HttpMethod, ...custom } = customValuesOf(item);
  const kind =
    item.baseType === 'RequestData'
      ? OTelSpanKind.SERVER
      : /^InProc/.test(type)
        ? OTelSpanKind.INTERNAL
        : OTelSpanKind.CLIENT;
  const status = { code: success === false ? SpanStatusCode.ERROR : SpanStatusCode.UNSET };
  const code = finite(responseCode) || undefined;
  const errorType = success === false ? (text(responseCode || undefined) ?? '_OTHER') : undefined;
  const url = httpUrl(data) ?? httpUrl(target ?? requestUrl);
  if (!url) {
    const attributes = {
      'server.address': text(target),
      'dependency.type': text(type),
      'dependency.data': text(data),
      'dependency.result_code': text(responseCode),
      'error.type': errorType,
    };
    return { name, kind, status, attributes: merged(attributes, customValuesOf(item)) };
  }

  const [, namedMethod, namedUrl] = /^([A-Z]+) (.*)$/.exec(name) ?? [];
  const method = text(HttpMethod) ?? namedMethod;
  // A name with the URL in it would make every request an operation of its own.
  const isNamedByUrl = !!namedUrl && parseUrl(namedUrl)?.href === url.href;
  // An app may have scrubbed only `data`, or only the name.
  const isUrlShown =
    data == null ? requestUrl || isNamedByUrl || nameShowsUrl(name ?? url.pathname, url) : httpUrl(data);
  const attributes = {
    ...(method && methodAttributes(method)),
    'url.full': isUrlShown ? url.href : undefined,
    'server.address': url.hostname.replace(/^\[|\]$/g, ''),
    'server.port': Number(url.port) || DEFAULT_PORTS[url.protocol],
    'http.response.status_code': code,
    'error.type': errorType,
  };
  return {
    name: name == null || isNamedByUrl ? methodName(method) : name,
    kind,
    status,
    attributes: merged(attributes, custom),
  };
}

/** A dependency or a request as an OTLP span. */
export function spanOf(item: ITelemetryItem, hasArrived: HasArrived): object {
  const span = item.span ? describeSpan(item, item.span) : describeCall(item);
  const { traceId = newTraceId(), parentId, flags } = traceOf(item);
  const start = startOf(item);
  return {
    traceId,
    spanId: spanIdOf(item.baseData!.id) ?? newSpanId(),
    parentSpanId: parentId,
    traceState: text(span.traceState),
    flags: flagsOf(flags, span.hasRemoteParent),
    name: text(span.name) ?? 'unnamed',
    // OTLP counts kinds from 1, and keeps 0 for an unknown one.
    kind: [0, 1, 2, 3, 4].indexOf(span.kind) + 1,
    startTimeUnixNano: unixNano(start),
    endTimeUnixNano: unixNano(start + Math.max(0, durationMs(item.baseData!.duration) ?? 0)),
    attributes: keyValues(merged(identityOf(item), span.attributes)),
    droppedAttributesCount: count(span.droppedAttributesCount),
    events: span.events?.filter((event) => !event.item || hasArrived(event.item)).map(eventOf),
    droppedEventsCount: count(span.droppedEventsCount),
    links: span.links?.map(linkOf),
    droppedLinksCount: count(span.droppedLinksCount),
    // Some receivers refuse a status that leaves its default code out.
    status: { code: count(span.status.code) ?? 0, message: text(span.status.message) },
  };
}
