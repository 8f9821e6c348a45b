import { type IOTelEvent, type IOTelLink, OTelSpanKind } from '../context/span-types.js';
import { createItem, type IItemEvent, type IItemLink, type ITelemetryItem } from '../core/pipeline/item.js';
import type { Tracing } from '../core/tracing.js';
import { hrTimeToMs } from '../platform/times.js';
import {
  addContextTags,
  describeDependency,
  type DescribedSpan,
  describeOperation,
  describeRequest,
  isRequest,
  samplingOf,
} from './conventions.js';

export interface SpanEvent extends IOTelEvent {
  /** The item that was tracked for a recorded exception. It is not enumerable: exporters need not see it. */
  item?: ITelemetryItem;
}

/** @local */
export interface EndedSpan extends DescribedSpan {
  readonly events: SpanEvent[];
  /** Epoch milliseconds. */
  readonly startMs: number;
  readonly durationMs?: number;
}

function eventOf({ name, time, attributes, droppedAttributesCount, item }: SpanEvent): IItemEvent {
  return {
    name,
    time: hrTimeToMs(time),
    attributes: item ? undefined : { ...attributes },
    droppedAttributesCount,
    item,
  };
}

function linkOf({ context, attributes, droppedAttributesCount }: IOTelLink): IItemLink {
  const { traceId, spanId, traceFlags, traceState, isRemote } = context;
  return {
    traceId,
    spanId,
    traceFlags,
    traceState: traceState?.serialize?.(),
    isRemote,
    attributes: { ...attributes },
    droppedAttributesCount,
  };
}

/** Gives an item the trace, the scope, the user and the sampling of the span that it comes from. */
export function placeInSpan(item: ITelemetryItem, span: DescribedSpan, tracing: Tracing): void {
  const context = span.spanContext();
  const sampling = samplingOf(span.attributes, context.sampling);
  if (sampling) item.ext!.sampling = sampling;
  item.ext!.trace = tracing.traceOfItem(context);
  item.scope = span.instrumentationScope;
  addContextTags(span.attributes, item.tags!);
}

/** An ended span as a request or a dependency. Initializers may change it without changing the span. */
export function spanItem(span: EndedSpan, tracing: Tracing): ITelemetryItem {
  const context = span.spanContext();
  const asRequest = isRequest(span);
  const baseData = {
    id: context.spanId,
    name: span.name,
    startTime: span.startMs,
    duration: span.durationMs,
    responseCode: 0,
    success: true,
    properties: { ...span.attributes },
  };
  const item = createItem(asRequest ? 'Request' : 'RemoteDependency', baseData);
  // The Application Insights SDK names the items of spans apart from others, and filters go by that.
  item.name = asRequest
    ? 'Microsoft.ApplicationInsights.Request'
    : 'Microsoft.ApplicationInsights.RemoteDependency';
  (asRequest ? describeRequest : describeDependency)(span, baseData);
  placeInSpan(item, span, tracing);
  if (span.kind === OTelSpanKind.SERVER) describeOperation(span, baseData, item.tags!);

  const isRenamed = baseData.name !== span.name;
  item.ext!.trace.parentID = span.parentSpanId;
  item.span = {
    name: isRenamed ? span.name : undefined,
    derivedName: isRenamed ? baseData.name : undefined,
    kind: span.kind,
    status: { ...span.status },
    traceState: context.traceState?.serialize(),
    hasRemoteParent: span.parentSpanContext?.isRemote,
    events: span.events.length ? span.events.map(eventOf) : undefined,
    links: span.links.length ? span.links.map(linkOf) : undefined,
    droppedAttributesCount: span.droppedAttributesCount,
    droppedEventsCount: span.droppedEventsCount,
    droppedLinksCount: span.droppedLinksCount,
  };
  return item;
}
