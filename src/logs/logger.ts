import { activeContext } from '../context/active.js';
import type { Context } from '../context/context.js';
import { isContext } from '../context/is-context.js';
import { isSpanContextValid, isTraceId, spanContextIn } from '../context/span-context.js';
import type { IOTelScope, ISpanContext } from '../context/span-types.js';
import type { IAttributeLimits } from '../context/trace-config-types.js';
import { DiagnosticCode } from '../core/enums.js';
import type { Needs } from '../core/parts.js';
import { givenTime } from '../trace/given-time.js';
import { mergeResources } from '../resource/resource.js';
import { type HrTime, msToHrTime } from '../platform/times.js';
import { isServer } from '../platform/host.js';
import { attempt } from '../platform/guard.js';
import { isObject, keysOf, merged, toText } from '../platform/values.js';
import { BoundedAttributes } from '../trace/attributes.js';
import { logExceptionAttributes } from './exception.js';
import { LogRecord } from './record.js';
import type { ILogger, ILoggerOptions, ILogRecord } from './types.js';

/** A record with what was known when it was emitted. */
export interface Emission {
  record: LogRecord;
  context: Context;
  /** The item's `ext.trace` if the record ends up with no span. */
  fallbackTrace: object;
}

/** What a logger needs from its provider. */
export interface LogSink {
  readonly parts: Needs<'settings' | 'diagnostics' | 'consent' | 'lifetime' | 'tracing' | 'redaction'>;
  readonly limits: IAttributeLimits;
  accepts(severityNumber: number | undefined): boolean;
  receive(emission: Emission): void;
}

export class Logger implements ILogger {
  constructor(
    private readonly provider: LogSink,
    private readonly scope: IOTelScope,
    private readonly options: ILoggerOptions,
  ) {}

  enabled(record?: Pick<ILogRecord, 'severityNumber'>): boolean {
    return !!attempt(this.provider.parts.diagnostics.report, () =>
      this.provider.accepts(record?.severityNumber),
    );
  }

  emit(record: ILogRecord): void {
    const { parts } = this.provider;
    if (isObject(record)) return attempt(parts.diagnostics.report, () => this.write(record));
    parts.diagnostics.warn(
      DiagnosticCode.InvalidArgument,
      'emit() needs a record, such as { body }. What it got became the body.',
    );
    this.emit({ body: record });
  }

  emitEvent(name: string, record?: ILogRecord): void {
    const { parts } = this.provider;
    const isNamed = !!name && typeof name === 'string';
    if (!isNamed)
      parts.diagnostics.warn(DiagnosticCode.InvalidArgument, `An event needs a name, not "${toText(name)}".`);
    attempt(parts.diagnostics.report, () =>
      this.write(merged(record, isNamed && { eventName: name }), isNamed ? name : undefined),
    );
  }

  private write(given: ILogRecord, namedAs?: string): void {
    const { parts, limits } = this.provider;
    if (!this.provider.accepts(given.severityNumber)) return;
    const general = parts.settings.values.traceCfg?.generalLimits;
    const attributes = new BoundedAttributes(
      parts.redaction.redact,
      limits.attributeCountLimit ?? general?.attributeCountLimit,
      limits.attributeValueLengthLimit ?? general?.attributeValueLengthLimit,
    );
    const record = new LogRecord(parts, this.scope, attributes)
      .setBody(given.body)
      .setEventName(given.eventName)
      .setSeverityNumber(given.severityNumber)
      .setSeverityText(given.severityText)
      .setAttributes(given.exception == null ? undefined : logExceptionAttributes(given.exception))
      .setAttributes(given.attributes);
    if (record.droppedAttributesCount)
      parts.diagnostics.warn(
        DiagnosticCode.LimitReached,
        `A log record takes ${attributes.countLimit} attributes: see attributeCountLimit.`,
      );
    this.identify(record, namedAs);
    record.hrTime = this.timeOf(given.timestamp) ?? record.hrTime;
    record.hrTimeObserved = this.timeOf(given.observedTimestamp) ?? record.hrTimeObserved;
    if (keysOf(given.resource).length)
      record.resource = mergeResources(record.resource, { attributes: given.resource });

    const isCorrelated = given.spanContext === undefined && this.options.includeTraceContext !== false;
    record.spanContext = this.spanOf(given, isCorrelated);
    const page = parts.tracing.pageTrace();
    // A server has no page, so a record outside its spans is in no trace.
    const fallbackTrace = isCorrelated && (!isServer() || page.spanId) ? parts.tracing.traceOfItem(page) : {};
    this.provider.receive({ record, context: given.context ?? activeContext(), fallbackTrace });
  }

  /** These say what the record is, so no limit cuts them and no given attribute replaces them. */
  private identify({ attributes, eventName }: LogRecord, namedAs: string | undefined): void {
    const { category, domain } = this.options;
    if (namedAs) attributes['event.name'] = namedAs;
    if (domain && eventName) attributes['event.domain'] = domain;
    if (category) attributes['log.category'] = category;
    if (category && eventName) attributes['log.name'] = eventName;
  }

  private spanOf({ spanContext, context }: ILogRecord, isCorrelated: boolean): ISpanContext | undefined {
    if (spanContext) return isTraceId(spanContext.traceId) ? spanContext : undefined;
    const active = isCorrelated ? this.provider.parts.tracing.activeSpan()?.spanContext() : undefined;
    const found = isContext(context) ? spanContextIn(context) : active;
    return isSpanContextValid(found) ? found : undefined;
  }

  private timeOf(time: unknown): HrTime | undefined {
    const ms = givenTime(this.provider.parts.diagnostics, time);
    return ms === undefined ? ms : msToHrTime(ms);
  }
}
