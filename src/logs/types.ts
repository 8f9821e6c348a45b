import type { Context } from '../context/context.js';
import type { IOTelAttributes, IOTelScope, ISpanContext, OTelAttributeValue } from '../context/span-types.js';
import type { IAttributeLimits } from '../context/trace-config-types.js';
import type { ExportOutcome, IExporter, IFlushable } from '../exporting/exporter.js';
import type { IResource } from '../core/pipeline/item.js';
import type { HrTime, TimeInput } from '../platform/times.js';
import type { SeverityNumber } from './severity.js';

/** What is given to a logger. Every field is optional. */
export interface ILogRecord {
  /** Text, a number, a boolean, bytes, or arrays and objects of those. */
  body?: unknown;
  severityNumber?: SeverityNumber;
  /** The level's name at its source. */
  severityText?: string;
  attributes?: IOTelAttributes;
  /** Makes the record an event. */
  eventName?: string;
  /** Any thrown value. It becomes the `exception.*` attributes. */
  exception?: unknown;
  /** When it happened. Now, by default. */
  timestamp?: TimeInput;
  observedTimestamp?: TimeInput;
  /** Holds the record's span. The active context, by default. */
  context?: Context;
  /** For a record from elsewhere: its own trace in place of `context`, or null for none. */
  spanContext?: ISpanContext | null;
  /** For a record from elsewhere: attributes that win over those of `config.resource`. */
  resource?: IOTelAttributes;
}

/** An emitted record, as exporters see it. OpenTelemetry's exporters can read it. */
export interface IReadableLogRecord {
  readonly hrTime: HrTime;
  readonly hrTimeObserved: HrTime;
  readonly spanContext?: ISpanContext;
  readonly severityNumber?: SeverityNumber;
  readonly severityText?: string;
  readonly body?: unknown;
  readonly eventName?: string;
  readonly attributes: IOTelAttributes;
  readonly droppedAttributesCount: number;
  readonly resource: IResource;
  readonly instrumentationScope: IOTelScope;
}

/** A record as processors see it. What one changes holds for later ones and for the channels. */
export interface IReadWriteLogRecord extends IReadableLogRecord {
  hrTime: HrTime;
  hrTimeObserved: HrTime;
  spanContext?: ISpanContext;
  severityNumber?: SeverityNumber;
  severityText?: string;
  body?: unknown;
  eventName?: string;
  setAttribute(key: string, value?: OTelAttributeValue): IReadWriteLogRecord;
  setAttributes(attributes: IOTelAttributes): IReadWriteLogRecord;
  setBody(body: unknown): IReadWriteLogRecord;
  setEventName(eventName: string): IReadWriteLogRecord;
  setSeverityNumber(severityNumber: SeverityNumber): IReadWriteLogRecord;
  setSeverityText(severityText: string): IReadWriteLogRecord;
}

/** Sees each record before the channels do. OpenTelemetry's log record processors fit. */
export interface ILogRecordProcessor extends IFlushable {
  /** Is called with each record, and may change it. */
  onEmit(record: IReadWriteLogRecord, context: Context): void;
}

/** An exporter of log records. */
export type ILogRecordExporter = IExporter<IReadableLogRecord[]>;

/** Emits log records on behalf of one library or component. */
export interface ILogger {
  /** Emits a record, which is copied at once. */
  emit(record: ILogRecord): void;
  /** Emits a named event, whose details belong in `record.body`. */
  emitEvent(name: string, record?: Omit<ILogRecord, 'eventName'>): void;
  /** Whether such a record would be kept. Ask before building a costly one. */
  enabled(record?: Pick<ILogRecord, 'severityNumber' | 'eventName' | 'context'>): boolean;
}

/** The options of `getLogger`. */
export interface ILoggerOptions {
  schemaUrl?: string;
  /** The attributes of the logger's scope. */
  attributes?: IOTelAttributes;
  /** Gives each record `log.category`, and each event `log.name` too. */
  category?: string;
  /** Gives the scope and each event `event.domain`. */
  domain?: string;
  /** False keeps the active span and the page's trace off the records. */
  includeTraceContext?: boolean;
}

/** What `createLoggerProvider` returns. */
export interface ILoggerProvider {
  /** The same name, version and options give the same logger. */
  getLogger(name: string, version?: string, options?: ILoggerOptions): ILogger;
  /** Flushes the processors. `appInsights.flush()` does that too, and then flushes the channels. */
  forceFlush(timeoutMs?: number): Promise<ExportOutcome>;
  /** Shuts the processors down and ignores later records. `appInsights.unload()` calls it. */
  shutdown(timeoutMs?: number): Promise<ExportOutcome>;
}

/** A method of the console that `captureConsole` can capture. */
export type ConsoleLevel = 'trace' | 'debug' | 'log' | 'info' | 'warn' | 'error';

/** The options of `createLoggerProvider`. */
export interface ILoggerProviderOptions {
  processors?: ILogRecordProcessor[];
  /** These win over `traceCfg.generalLimits`. By default a record takes 128 attributes. */
  limits?: IAttributeLimits;
  /** Records below it are ignored. Those without a severity are kept. */
  minimumSeverity?: SeverityNumber;
  /** Also logs what the app writes to the console: at the levels listed, or with true at all. */
  captureConsole?: boolean | ConsoleLevel[];
}
