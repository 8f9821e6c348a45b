import { optionalGlobal } from '../../platform/globals.js';
import { clip } from '../../platform/text.js';
import { Alarm } from '../../platform/timers.js';
import { read, toText } from '../../platform/values.js';
import type { Core } from '../core.js';
import { LoggingSeverity } from '../enums.js';
import { createItem } from '../pipeline/item.js';

/** One problem that the SDK or a plugin met. */
export interface IDiagnostic {
  severity: LoggingSeverity;
  /** Spanlight's own are in `DiagnosticCode`. */
  code: number;
  message: string;
}

export interface IDiagnosticLogger {
  /** Messages that wait to be sent as telemetry. */
  queue: { messageId: number; message: string }[];
  consoleLoggingLevel(): number;
  /** Records a problem. Despite its name it throws only under `enableDebug`. */
  throwInternal(
    severity: LoggingSeverity,
    code: number,
    message: string,
    properties?: object,
    isUserAction?: boolean,
  ): void;
  warnToConsole(message: string): void;
  errorToConsole?(message: string): void;
  /** Lets the same messages be reported again, as each page view does. */
  resetInternalMessageCount(): void;
}

const MAX_MESSAGE_LENGTH = 1024;

export function describeError(error: unknown): string {
  return toText(read(error, 'message') ?? error);
}

/** Reports each distinct message once per page view: to listeners, and by level to the console and as a trace. */
export class DiagnosticLogger implements IDiagnosticLogger {
  queue: IDiagnosticLogger['queue'] = [];
  /** What was reported since the last page view, up to `maxMessageLimit`. */
  history: IDiagnostic[] = [];
  private readonly alarm = new Alarm();

  constructor(private readonly core: Core) {}

  consoleLoggingLevel(): number {
    return this.core.config.enableDebug ? LoggingSeverity.DEBUG : (this.core.config.loggingLevelConsole ?? 0);
  }

  throwInternal(severity: LoggingSeverity, code: number, text: string, properties?: object): void {
    const { core } = this;
    // These keys are read raw: `setting` reports bad values through this very method.
    const { enableDebug, maxMessageLimit, loggingLevelTelemetry, diagnosticLogInterval } = core.config;
    const message = clip(
      core.redact(toText(text) + (properties ? ' ' + toText(properties) : '')),
      MAX_MESSAGE_LENGTH,
    );
    if (enableDebug && severity === LoggingSeverity.CRITICAL) throw new Error(message);
    const isRepeat = this.history.some((earlier) => earlier.code === code && earlier.message === message);
    if (isRepeat || this.history.length >= (Number(maxMessageLimit) || 25)) return;

    const diagnostic = { severity, code, message };
    this.history.push(diagnostic);
    core.getNotifyMgr().diagnostic?.(diagnostic);
    if (severity <= this.consoleLoggingLevel()) print('warn', `${code}: ${message}`);
    if (severity <= loggingLevelTelemetry!) {
      this.queue.push({
        messageId: code,
        message: `AI (Internal): ${code} message:${JSON.stringify(message)}`,
      });
      this.alarm.set(() => this.sendQueue(), diagnosticLogInterval!, core.report);
    }
  }

  warnToConsole(message: string): void {
    print('warn', this.core.redact(message));
  }

  errorToConsole(message: string): void {
    print('error', this.core.redact(message));
  }

  resetInternalMessageCount(): void {
    this.history = [];
  }

  /** Tracks the waiting messages as traces. */
  sendQueue(): void {
    this.alarm.clear();
    for (const { message } of this.queue.splice(0)) {
      this.core.track(createItem('Message', { message }));
    }
  }
}

function print(level: 'warn' | 'error', message: string): void {
  optionalGlobal('console')?.[level]?.('Spanlight ' + message);
}
