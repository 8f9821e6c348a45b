import type { HrTime, TimeInput } from '../platform/times.js';
import type { Context } from './context.js';

/** The role of a span. `SERVER` and `CONSUMER` spans are requests in Application Insights. */
export const OTelSpanKind = { INTERNAL: 0, SERVER: 1, CLIENT: 2, PRODUCER: 3, CONSUMER: 4 } as const;
export type OTelSpanKind = number;

/** `OK` is final, and `ERROR` wins over `UNSET`. */
export const SpanStatusCode = { UNSET: 0, OK: 1, ERROR: 2 } as const;
export type SpanStatusCode = number;

/** What a sampler decides. Only a span that is also sampled is sent. */
export const SamplingDecision = { NOT_RECORD: 0, RECORD: 1, RECORD_AND_SAMPLED: 2 } as const;
export type SamplingDecision = number;

/** What an attribute can hold. */
export type OTelAttributeValue = string | number | boolean | object | null | undefined;

/** The attributes of a span, an event, a log record or a measurement. */
export interface IOTelAttributes {
  [key: string]: OTelAttributeValue;
}

/** How the work of a span turned out. */
export interface IOTelSpanStatus {
  code: SpanStatusCode;
  message?: string;
}

/** The library or component that made a piece of telemetry. */
export interface IOTelScope {
  readonly name: string;
  readonly version?: string;
  readonly schemaUrl?: string;
  readonly attributes?: IOTelAttributes;
}

/** The immutable vendor entries of a W3C `tracestate` header. */
export interface ITraceState {
  get(key: string): string | undefined;
  set(key: string, value: string): ITraceState;
  unset(key: string): ITraceState;
  serialize(): string;
}

/** What identifies a span across processes. */
export interface ISpanContext {
  traceId: string;
  spanId: string;
  /** Bit 1 says that the trace is sampled. If it is absent, it is. */
  traceFlags?: number;
  traceState?: ITraceState;
  isRemote?: boolean;
  /** @internal */
  sampling?: Sampling;
}

/** @internal How many spans like this one a sampler keeps. Items that share its fate have it as `ext.sampling`. */
export interface Sampling {
  /** A percentage. */
  rate: number;
  /**
   * `samplingPercentage` must not sample again. Azure's samplers score a trace as that does, so the two
   * shares would not multiply.
   */
  isFinal?: boolean;
}

/** A span context with the accessors of the Application Insights SDK. The page's has no `spanId` by default. */
export interface IDistributedTraceContext extends ISpanContext {
  traceFlags: number;
  pageName?: string;
  readonly parentCtx?: IDistributedTraceContext | null;
  getName(): string;
  setName(name: string): void;
  getTraceId(): string;
  setTraceId(traceId: string): void;
  getSpanId(): string;
  setSpanId(spanId: string): void;
  getTraceFlags(): number;
  setTraceFlags(traceFlags?: number): void;
}

/** A pointer to a related span that is not the parent. */
export interface IOTelLink {
  context: ISpanContext;
  attributes?: IOTelAttributes;
  droppedAttributesCount?: number;
}

/** Something that happened at one moment of a span. */
export interface IOTelEvent {
  name: string;
  time: HrTime;
  attributes?: IOTelAttributes;
  droppedAttributesCount?: number;
}

/** A span, its context, or a `Context` that holds a span. */
export type SpanParent = ISpanContext | { spanContext(): ISpanContext } | Context;

/** How a span starts. */
export interface IOTelSpanOptions {
  /** `INTERNAL` by default. `SERVER` and `CONSUMER` spans are sent as requests. */
  kind?: OTelSpanKind;
  attributes?: IOTelAttributes;
  /** Related spans that are not its parent. */
  links?: IOTelLink[];
  /** The present by default. */
  startTime?: TimeInput;
  /** Instead of the active span. */
  parent?: SpanParent | null;
  /** Begin a new trace. */
  root?: boolean;
  /** False gives a span that has a context and records nothing. */
  recording?: boolean;
}

/** The ways to record something on a span. */
export interface ISpanWriter {
  /** Sets one attribute, in place of an earlier value. */
  setAttribute(key: string, value: OTelAttributeValue): this;
  /** Sets several attributes. */
  setAttributes(attributes: IOTelAttributes): this;
  /** Records something that happened during the span. */
  addEvent(name: string, attributesOrTime?: IOTelAttributes | TimeInput, time?: TimeInput): this;
  /** Points to a related span. */
  addLink(link: IOTelLink): this;
  /** Points to several related spans. */
  addLinks(links: IOTelLink[]): this;
  /** Says how the work turned out. */
  setStatus(status: IOTelSpanStatus): this;
  /** Renames the span. */
  updateName(name: string): this;
  /** Tracks an exception under this span. The status stays as it is. */
  recordException(exception: unknown, time?: TimeInput): void;
  /** Only the first call counts. */
  end(endTime?: TimeInput): void;
  /** False once the span has ended, or if it records nothing. */
  isRecording(): boolean;
}

export interface IOTelSpan extends ISpanWriter {
  /** The ids and flags of the span. */
  spanContext(): IDistributedTraceContext;
}

/** What a span has recorded. Spanlight's spans have this shape, and so do OpenTelemetry's. */
export interface ISpanData {
  /** The ids and flags of the span. */
  spanContext(): ISpanContext;
  readonly name: string;
  readonly kind: OTelSpanKind;
  readonly parentSpanContext?: ISpanContext;
  readonly parentSpanId?: string;
  readonly startTime: HrTime;
  readonly endTime: HrTime;
  readonly duration: HrTime;
  readonly ended: boolean;
  readonly status: IOTelSpanStatus;
  readonly attributes: IOTelAttributes;
  readonly events: IOTelEvent[];
  readonly links: IOTelLink[];
  readonly droppedAttributesCount: number;
  readonly droppedEventsCount: number;
  readonly droppedLinksCount: number;
  /** Every recording span has a scope and a resource. */
  readonly instrumentationScope?: IOTelScope;
  readonly resource?: { readonly attributes: IOTelAttributes; readonly schemaUrl?: string };
}

/** A span and what it has recorded. OpenTelemetry's exporters can read it. */
export interface IReadableSpan extends IOTelSpan, ISpanData {
  /** The ids and flags of the span. */
  spanContext(): IDistributedTraceContext;
}

/** A span that a processor may still change. */
export interface IOpenSpan extends ISpanWriter, ISpanData {}

/** A stretch of code in which a span is active. */
export interface ISpanScope<Host = ITraceHost> {
  readonly host: Host;
  readonly span: IReadableSpan;
  /** The span that was active before. */
  readonly prvSpan?: IReadableSpan;
  /** Makes that span active again. */
  restore(): void;
}

/** The work that runs under a new active span. */
export type SpanCallback<T> = (span: IReadableSpan, scope: ISpanScope) => T;

/** Starts spans on behalf of one library or component. */
export interface IOTelTracer {
  /** Starts a span without making it active. The caller ends it. */
  startSpan(name: string, options?: IOTelSpanOptions, parent?: SpanParent): IReadableSpan;
  /**
   * Runs `callback` with a new active span. The span ends when the callback returns or its promise
   * settles. A throw or a rejection is recorded, sets the status and goes on to the caller.
   */
  startActiveSpan<T>(name: string, callback: SpanCallback<T>): T;
  startActiveSpan<T>(name: string, options: IOTelSpanOptions | undefined, callback: SpanCallback<T>): T;
  startActiveSpan<T>(
    name: string,
    options: IOTelSpanOptions | undefined,
    parent: SpanParent | undefined,
    callback: SpanCallback<T>,
  ): T;
}

/** The options of `getTracer`. */
export interface IOTelTracerOptions {
  schemaUrl?: string;
}

/** Something that gives tracers. */
export interface IOTelTracerProvider {
  /** The same name, version and schema URL give the same tracer. */
  getTracer(name: string, version?: string, options?: IOTelTracerOptions): IOTelTracer;
}

/** The type of `appInsights.trace`. */
export interface ITraceApi extends IOTelTracerProvider {
  /** A span that records nothing, to make a context from elsewhere the active parent. */
  wrapSpanContext(context: ISpanContext): IReadableSpan;
  isSpanContextValid(context: ISpanContext | null | undefined): boolean;
  getActiveSpan(): IReadableSpan | null;
  setActiveSpan(span: IReadableSpan | null | undefined): ISpanScope;
}

/** The type of `appInsights.otelApi`. */
export interface IOTelApi extends IOTelTracerProvider {
  readonly host: ITraceHost;
  readonly trace: ITraceApi;
}

/** What makes the spans of an instance. */
export interface ITraceProvider {
  readonly api: IOTelApi;
  createSpan(name: string, options?: IOTelSpanOptions, parent?: SpanParent): IReadableSpan;
  getProviderId(): string;
  isAvailable(): boolean;
}

/** An `ApplicationInsights` instance or a core. */
export interface ITraceHost {
  getTraceCtx(): IDistributedTraceContext;
  startSpan(name: string, options?: IOTelSpanOptions, parent?: SpanParent): IReadableSpan | null;
  getActiveSpan(orPage?: boolean): IReadableSpan | null;
  setActiveSpan(span: IReadableSpan | null | undefined): ISpanScope;
}
