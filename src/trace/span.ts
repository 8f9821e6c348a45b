import { isSampled, isSpanContextValid } from '../context/span-context.js';
import {
  type IDistributedTraceContext,
  type IOTelAttributes,
  type IOTelLink,
  type IOTelScope,
  type IOTelSpanOptions,
  type IOTelSpanStatus,
  type IReadableSpan,
  type ISpanContext,
  type OTelAttributeValue,
  type OTelSpanKind,
  SpanStatusCode,
} from '../context/span-types.js';
import { type ISpanProcessor, type ITraceCfg } from '../context/trace-config-types.js';
import { describeError } from '../core/observers/diagnostics.js';
import { DiagnosticCode } from '../core/enums.js';
import type { Needs } from '../core/parts.js';
import type { ConsentMark } from '../core/pipeline/consent.js';
import { exceptionAttributes, exceptionItem, recordings } from '../errors/exception.js';
import { givenTime } from './given-time.js';
import type { IResource } from '../core/pipeline/item.js';
import { epochNow, monotonicNow } from '../platform/clock.js';
import { type HrTime, msToHrTime, type TimeInput, toEpochMs } from '../platform/times.js';
import { attempt } from '../platform/guard.js';
import { isObject, read, toText } from '../platform/values.js';
import { BoundedAttributes, DEFAULT_COUNT_LIMIT, type OnRefused } from './attributes.js';
import { placeInSpan, type SpanEvent, spanItem } from './span-item.js';

export type SpanParts = Needs<
  'settings' | 'diagnostics' | 'consent' | 'lifetime' | 'tracing' | 'sink' | 'redaction'
>;

type AttributeCountLimit = `attribute${'' | 'PerEvent' | 'PerLink'}CountLimit`;

const UNSET: IOTelSpanStatus = /* @__PURE__ */ Object.freeze({ code: 0 });
const NO_RESOURCE: IResource = { attributes: {} };

/** A recording span. When it ends, the processors see it and, if it is sampled, it is tracked. */
export class Span implements IReadableSpan {
  status = UNSET;
  ended = false;
  readonly events: SpanEvent[] = [];
  readonly links: IOTelLink[] = [];
  droppedEventsCount = 0;
  droppedLinksCount = 0;
  /** @internal Epoch milliseconds. */
  readonly startMs: number;
  /** @internal Undefined until `end()` is called. */
  durationMs?: number;
  private readonly bounded: BoundedAttributes;
  /** Those that saw it start. */
  private readonly processors?: ISpanProcessor[];
  /** Added to a monotonic reading, it gives epoch time. Fixed, so that a change of the wall clock bends no span. */
  private readonly clockOffset: number;
  private readonly begun: ConsentMark;

  constructor(
    /** @internal */
    readonly parts: SpanParts,
    private readonly config: ITraceCfg,
    readonly instrumentationScope: IOTelScope,
    private readonly context: IDistributedTraceContext,
    readonly parentSpanContext: ISpanContext | undefined,
    /** @internal Whether it began a trace, rather than joining a span's or the page's. */
    readonly isRoot: boolean,
    public name: string,
    readonly kind: OTelSpanKind,
    { startTime, attributes }: IOTelSpanOptions,
  ) {
    const reading = monotonicNow();
    const now = epochNow(reading);
    this.clockOffset = now - reading;
    this.startMs = startTime === undefined ? now : this.timeOf(startTime);
    this.begun = parts.consent.mark();
    this.processors = config.spanProcessors;
    this.bounded = this.newAttributes('attributeCountLimit', attributes, (key, value, limit) =>
      this.reportRefused(key, value, limit),
    );
  }

  get attributes(): IOTelAttributes {
    return this.bounded.values;
  }

  get droppedAttributesCount(): number {
    return this.bounded.dropped;
  }

  get parentSpanId(): string | undefined {
    return this.parentSpanContext?.spanId;
  }

  get startTime(): HrTime {
    return msToHrTime(this.startMs);
  }

  get endTime(): HrTime {
    return msToHrTime(this.durationMs === undefined ? 0 : this.startMs + this.durationMs);
  }

  get duration(): HrTime {
    return msToHrTime(this.durationMs ?? 0);
  }

  get resource(): IResource {
    return this.parts.settings.values.resource ?? NO_RESOURCE;
  }

  spanContext(): IDistributedTraceContext {
    return this.context;
  }

  isRecording(): boolean {
    return !this.ended;
  }

  setAttribute(key: string, value: OTelAttributeValue): this {
    if (this.isOpen()) this.bounded.set(key, value);
    return this;
  }

  setAttributes(attributes: IOTelAttributes | undefined): this {
    if (attributes && this.isOpen()) this.bounded.setAll(attributes);
    return this;
  }

  addEvent(name: string, attributesOrTime?: IOTelAttributes | TimeInput, time?: TimeInput): this {
    this.guarded(() => {
      const isTime = toEpochMs(attributesOrTime) !== undefined;
      this.pushEvent(name, isTime ? undefined : attributesOrTime, isTime ? (time ?? attributesOrTime) : time);
    });
    return this;
  }

  addLink(link: IOTelLink): this {
    this.guarded(() => {
      if (!isSpanContextValid(link?.context)) {
        return this.parts.diagnostics.warn(
          DiagnosticCode.InvalidArgument,
          'A link needs a valid span context.',
        );
      }
      this.links.push({
        context: link.context,
        ...this.boundedFor(link.attributes, 'attributePerLinkCountLimit'),
      });
      if (
        this.links.length > (this.config.spanLimits?.linkCountLimit ?? DEFAULT_COUNT_LIMIT) &&
        this.links.shift()
      )
        this.droppedLinksCount++;
    });
    return this;
  }

  addLinks(links: IOTelLink[]): this {
    this.guarded(() => links.forEach((link) => this.addLink(link)));
    return this;
  }

  setStatus(status: IOTelSpanStatus): this {
    if (!this.isOpen() || this.status.code === SpanStatusCode.OK) return this;
    const code = read(status, 'code');
    const message = read(status, 'message');
    if (code === SpanStatusCode.OK) this.status = { code };
    if (code === SpanStatusCode.ERROR)
      this.status = message == null ? { code } : { code, message: toText(message) };
    return this;
  }

  updateName(name: string): this {
    if (this.isOpen()) this.name = toText(name);
    return this;
  }

  recordException(exception: unknown, time?: TimeInput): void {
    this.guarded(() => this.record(exception, time, false));
  }

  /** Records an error that left the span's callback. A status that the app has set stands. */
  fail(error: unknown): void {
    if (this.ended) return;
    this.guarded(() => this.record(error, undefined, true));
    if (this.status === UNSET) this.setStatus({ code: SpanStatusCode.ERROR, message: describeError(error) });
  }

  end(endTime?: TimeInput): void {
    if (!this.isOpen() || this.durationMs !== undefined) return;
    const { diagnostics, consent, tracing, sink } = this.parts;
    // The processor of another SDK would export the span without asking.
    const processors = this.processors && consent.holdsSince(this.begun) ? this.processors : undefined;
    this.durationMs = Math.max(0, this.timeOf(endTime) - this.startMs);
    processors?.forEach((processor) => attempt(diagnostics.reportCallback, () => processor.onEnding?.(this)));
    this.ended = true;
    processors?.forEach((processor) => attempt(diagnostics.reportCallback, () => processor.onEnd?.(this)));
    if (isSampled(this.context) && !this.parts.settings.values.traceCfg?.suppressTracing)
      attempt(diagnostics.report, () => sink.track(spanItem(this, tracing), this.begun));
  }

  private reportRefused(key: string, value: unknown, countLimit: number): void {
    const { diagnostics, settings } = this.parts;
    const message = `A span attribute needs a text key, and a span takes ${countLimit} of them.`;
    diagnostics.warn(DiagnosticCode.LimitReached, message);
    attempt(diagnostics.reportCallback, () =>
      settings.values.errorHandlers?.attribError?.(message, key, value),
    );
  }

  private record(error: unknown, time: TimeInput | undefined, escaped: boolean): void {
    const { spanId } = this.context;
    const earlier = isObject(error) ? recordings.get(error) : undefined;
    const isOwn = earlier?.spanId === spanId;
    const isFromChild = earlier?.escaped && earlier.parentSpanId === spanId;
    let item = earlier?.item;

    if (!(isOwn && escaped)) {
      const event = this.pushEvent('exception', exceptionAttributes(error), time);
      if (!isFromChild) {
        item = exceptionItem(error, { startTime: this.timeOf(time) });
        placeInSpan(item, this, this.parts.tracing);
        item.isSpanEvent = true;
        if (isSampled(this.context)) this.parts.sink.track(item, this.begun);
      }
      Object.defineProperty(event, 'item', { value: item });
    }
    if (isObject(error) && isSampled(this.context)) {
      recordings.set(error, { item: item!, spanId, parentSpanId: this.parentSpanId, escaped });
    }
  }

  private pushEvent(name: unknown, attributes: unknown, time: unknown): SpanEvent {
    const event = {
      name: toText(name),
      time: msToHrTime(this.timeOf(time)),
      ...this.boundedFor(attributes, 'attributePerEventCountLimit'),
    };
    this.events.push(event);
    if (
      this.events.length > (this.config.spanLimits?.eventCountLimit ?? DEFAULT_COUNT_LIMIT) &&
      this.events.shift()
    )
      this.droppedEventsCount++;
    return event;
  }

  private newAttributes(
    countLimit: AttributeCountLimit,
    first: unknown,
    onRefused?: OnRefused,
  ): BoundedAttributes {
    const { spanLimits, generalLimits } = this.config;
    return new BoundedAttributes(
      this.parts.redaction.redact,
      spanLimits?.[countLimit] ?? generalLimits?.attributeCountLimit,
      spanLimits?.attributeValueLengthLimit ?? generalLimits?.attributeValueLengthLimit,
      first,
      onRefused,
    );
  }

  private boundedFor(attributes: unknown, countLimit: AttributeCountLimit): Omit<IOTelLink, 'context'> {
    const bounded = this.newAttributes(countLimit, attributes);
    return { attributes: bounded.values, droppedAttributesCount: bounded.dropped };
  }

  private timeOf(time: unknown): number {
    return givenTime(this.parts.diagnostics, time) ?? this.clockOffset + monotonicNow();
  }

  private guarded(change: () => void): void {
    if (this.isOpen()) attempt(this.parts.diagnostics.report, change);
  }

  private isOpen(): boolean {
    if (!this.ended) return true;
    const { diagnostics, settings } = this.parts;
    const message = `The span "${this.name}" has ended, and can no longer change.`;
    diagnostics.warn(DiagnosticCode.InvalidArgument, message);
    attempt(diagnostics.reportCallback, () => settings.values.errorHandlers?.spanError?.(message, this.name));
    return false;
  }
}
