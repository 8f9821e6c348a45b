import type { IAttributeLimits } from '../context/trace-config-types.js';
import { DiagnosticCode } from '../core/enums.js';
import { type ExportOutcome, outcomeOfAll } from '../exporting/exporter.js';
import { permissionOf } from '../exporting/permission.js';
import { install } from '../core/plugins/instrumentation.js';
import { coreOf, type CoreOwner } from '../core/owner.js';
import type { Needs } from '../core/parts.js';
import { createScope, scopeKey } from '../resource/scopes.js';
import { attempt, type Stop } from '../platform/guard.js';
import { merged, toText } from '../platform/values.js';
import { consoleBridge } from './console.js';
import { logItem } from './log-item.js';
import { type Emission, Logger, type LogSink } from './logger.js';
import type {
  ILogger,
  ILoggerOptions,
  ILoggerProvider,
  ILoggerProviderOptions,
  ILogRecordProcessor,
} from './types.js';

/** A processor that logs for every record it sees would otherwise never return. */
const MAX_NESTING = 4;

class LoggerProvider implements ILoggerProvider, LogSink {
  readonly limits: IAttributeLimits;
  private readonly processors: ILogRecordProcessor[];
  private readonly loggers = new Map<string, ILogger>();
  /** Records that wait for consent. A processor of another SDK would export them without asking. */
  private readonly waiting: Emission[] = [];
  private readonly stops: Stop[];
  private nesting = 0;
  private closing?: Promise<ExportOutcome>;

  constructor(
    readonly parts: Needs<
      'settings' | 'diagnostics' | 'consent' | 'lifetime' | 'tracing' | 'sink' | 'redaction'
    >,
    private readonly options: ILoggerProviderOptions,
  ) {
    this.limits = merged(options.limits);
    this.processors = ([] as ILogRecordProcessor[]).concat(options.processors ?? []);
    this.stops = [
      parts.consent.onDeny(() => this.followConsent()),
      parts.settings.watch(() => this.followConsent()),
      parts.lifetime.onFlush(
        () => this.processors.length && this.forceFlush().then((outcome) => outcome === 'success'),
      ),
      parts.lifetime.onUnload(() => void this.shutdown()),
    ];
  }

  /** Has `stop` called at shutdown. */
  untilShutdown(stop: Stop | undefined): void {
    if (stop) this.stops.push(stop);
  }

  getLogger(name: string, version?: string, given?: ILoggerOptions): ILogger {
    const options: ILoggerOptions = merged(given);
    const { schemaUrl, attributes, category, domain, includeTraceContext } = options;
    const scope = createScope(
      name,
      version,
      schemaUrl,
      merged(attributes, domain && { 'event.domain': domain }),
    );
    const key = scopeKey(scope) + toText([category, includeTraceContext !== false]);
    if (!this.loggers.has(key)) this.loggers.set(key, new Logger(this, scope, options));
    return this.loggers.get(key)!;
  }

  forceFlush(timeoutMs?: number): Promise<ExportOutcome> {
    if (this.waiting.length) return Promise.resolve('failure');
    return (
      this.closing ??
      outcomeOfAll(this.processors, 'forceFlush', timeoutMs, this.parts.diagnostics.reportCallback)
    );
  }

  shutdown(timeoutMs?: number): Promise<ExportOutcome> {
    for (const stop of this.stops.splice(0)) stop();
    for (const emission of this.waiting.splice(0)) this.parts.sink.drop(logItem(emission.record), 'Unloaded');
    return (this.closing ??= outcomeOfAll(
      this.processors,
      'shutdown',
      timeoutMs,
      this.parts.diagnostics.reportCallback,
    ));
  }

  accepts(severityNumber: number | undefined): boolean {
    const isTooLow = !!severityNumber && severityNumber < (this.options.minimumSeverity ?? 0);
    return !this.closing && !isTooLow && permissionOf(this.parts) !== 'denied';
  }

  receive(emission: Emission): void {
    const { parts } = this;
    if (this.nesting >= MAX_NESTING) {
      this.refuse(
        emission,
        'RateLimited',
        `Emitting a log record led to another, ${MAX_NESTING} levels deep.`,
      );
    } else if (!this.processors.length || permissionOf(parts) === 'granted') {
      this.process(emission);
    } else if (this.waiting.length < parts.settings.get('initInMemoMaxSize')) {
      this.waiting.push(emission);
    } else {
      this.refuse(emission, 'QueueFull', 'More log records than initInMemoMaxSize wait for consent.');
    }
  }

  private refuse({ record }: Emission, reason: 'RateLimited' | 'QueueFull', why: string): void {
    this.parts.diagnostics.warn(DiagnosticCode.LimitReached, why);
    this.parts.sink.drop(logItem(record), reason);
  }

  private followConsent(): void {
    const permission = permissionOf(this.parts);
    if (permission === 'pending') return;
    for (const emission of this.waiting.splice(0)) {
      if (permission === 'granted') attempt(this.parts.diagnostics.report, () => this.process(emission));
      else this.parts.sink.drop(logItem(emission.record), 'ConsentDenied');
    }
  }

  private process({ record, context, fallbackTrace }: Emission): void {
    const { parts } = this;
    this.nesting++;
    try {
      for (const processor of this.processors)
        attempt(parts.diagnostics.reportCallback, () => processor.onEmit(record, context));
      const item = logItem(record);
      item.ext = {
        trace: record.spanContext ? parts.tracing.traceOfItem(record.spanContext) : fallbackTrace,
      };
      parts.sink.track(item);
    } finally {
      this.nesting--;
    }
  }
}

/** Makes loggers whose records pass the processors and then go to the instance's channels. */
export function createLoggerProvider(
  appInsights: CoreOwner,
  options?: ILoggerProviderOptions,
): ILoggerProvider {
  const core = coreOf(appInsights);
  const given: ILoggerProviderOptions = merged(options);
  const provider = new LoggerProvider(core.parts, given);
  if (given.captureConsole)
    provider.untilShutdown(install(core, consoleBridge(provider.getLogger('console'), given.captureConsole)));
  return provider;
}
