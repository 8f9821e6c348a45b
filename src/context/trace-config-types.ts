// What an app can plug into tracing through `traceCfg`.

import type { Context } from './context.js';
import type {
  IOTelAttributes,
  IOTelLink,
  IOpenSpan,
  ISpanData,
  ITraceState,
  OTelSpanKind,
  Sampling,
  SamplingDecision,
} from './span-types.js';

/** The answer of a sampler. */
export interface ISamplingResult {
  decision: SamplingDecision;
  /** Added to the span. */
  attributes?: IOTelAttributes;
  traceState?: ITraceState;
  /** @internal */
  sampling?: Sampling;
}

/** Decides whether a span is recorded. `context` holds its parent, if it has one. */
export interface ISampler {
  /** Is asked once, as the span starts. */
  shouldSample(
    context: Context,
    traceId: string,
    name: string,
    kind: OTelSpanKind,
    attributes: IOTelAttributes,
    links: IOTelLink[],
  ): ISamplingResult;
}

/** Makes the ids of traces and spans. */
export interface IIdGenerator {
  /** 32 lower-case hex digits, not all zero. */
  generateTraceId(): string;
  /** 16 lower-case hex digits, not all zero. */
  generateSpanId(): string;
}

/** Sees every recording span start and end. OpenTelemetry's span processors fit. */
export interface ISpanProcessor {
  /** The span has started, and can be changed. */
  onStart?(span: IOpenSpan, parentContext: Context): void;
  /** The span has its end time and can still be changed. */
  onEnding?(span: IOpenSpan): void;
  /** The span has ended, and no longer changes. */
  onEnd?(span: ISpanData): void;
  /** Exports what is held back. */
  forceFlush?(): unknown;
  /** Finishes its work, and takes no more. */
  shutdown?(): unknown;
}

/** Reads headers from a carrier. */
export interface ITextMapGetter<Carrier = unknown> {
  get(carrier: Carrier, key: string): string | string[] | undefined;
  keys(carrier: Carrier): string[];
}

/** Writes headers to a carrier. */
export interface ITextMapSetter<Carrier = unknown> {
  set(carrier: Carrier, key: string, value: string): void;
}

/** Carries a context across processes in text headers. OpenTelemetry's propagators fit. */
export interface ITextMapPropagator {
  /** Writes the headers for `context` to `carrier`. */
  inject<Carrier>(context: Context, carrier: Carrier, setter?: ITextMapSetter<Carrier>): void;
  /** Gives `context` with what the headers of `carrier` add to it. */
  extract<Carrier>(context: Context, carrier: Carrier, getter?: ITextMapGetter<Carrier>): Context;
  /** The names of the headers that it writes. */
  fields(): string[];
}

/** How many attributes are kept, and how long each may be. */
export interface IAttributeLimits {
  /** 128 by default. Further attributes are dropped, and counted. */
  attributeCountLimit?: number;
  /** In characters. Longer text is redacted, then cut. */
  attributeValueLengthLimit?: number;
}

/** How much one span may hold. */
export interface ISpanLimits extends IAttributeLimits {
  /** Beyond it, the oldest event is dropped. */
  eventCountLimit?: number;
  /** Beyond it, the oldest link is dropped. */
  linkCountLimit?: number;
  attributePerEventCountLimit?: number;
  attributePerLinkCountLimit?: number;
}

/** The settings of tracing, under `config.traceCfg`. */
export interface ITraceCfg {
  /** Spans keep their contexts and record nothing. */
  suppressTracing?: boolean;
  /** The limits on the attributes of spans, and of their events and links. */
  generalLimits?: IAttributeLimits;
  /** These win over `generalLimits`. Every count is 128 by default. */
  spanLimits?: ISpanLimits;
  /** Without one, a span is recorded unless its parent span is not sampled. */
  sampler?: ISampler;
  /** Replaces the random ids of new traces and spans. */
  idGenerator?: IIdGenerator;
  /** They see each span before initializers and redaction do. */
  spanProcessors?: ISpanProcessor[];
  /** Writes the trace headers of automatic requests, and reads those of incoming ones. */
  propagator?: ITextMapPropagator;
  /** Accepted, and has no effect. Set `service.name` on the `resource`. */
  serviceName?: string;
}
