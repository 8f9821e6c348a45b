import { optionalGlobal } from '../../platform/globals.js';
import { clip } from '../../platform/text.js';
import { Alarm } from '../../platform/timers.js';
import { toText } from '../../platform/values.js';
import { LoggingSeverity } from '../enums.js';
import type { Needs } from '../parts.js';
import { createItem } from '../pipeline/item.js';
import type { IDiagnostic, IDiagnosticLogger } from './types.js';

const MAX_MESSAGE_LENGTH = 1024;

/** Reports each distinct message once per page view: to listeners, and by level to the console and as a trace. */
export class DiagnosticLogger implements IDiagnosticLogger {
  queue: IDiagnosticLogger['queue'] = [];
  /** What was reported since the last page view, up to `maxMessageLimit`. @wire */
  history: IDiagnostic[] = [];
  private readonly alarm = new Alarm();

  constructor(
    private readonly parts: Needs<
      'settings' | 'diagnostics' | 'observers' | 'redaction' | 'sink' | 'consent'
    >,
  ) {
    parts.consent.onDeny(() => this.sendQueue());
  }

  consoleLoggingLevel(): number {
    const { enableDebug, loggingLevelConsole } = this.parts.settings.values;
    return enableDebug ? LoggingSeverity.DEBUG : (loggingLevelConsole ?? 0);
  }

  throwInternal(severity: LoggingSeverity, code: number, text: string, properties?: object): void {
    const { settings, diagnostics, observers, redaction, consent } = this.parts;
    // These keys are read raw: `settings.get` reports bad values through this very method.
    const { enableDebug, maxMessageLimit, loggingLevelTelemetry, diagnosticLogInterval } = settings.values;
    const message = clip(
      redaction.redact(toText(text) + (properties ? ' ' + toText(properties) : '')),
      MAX_MESSAGE_LENGTH,
    );
    if (enableDebug && severity === LoggingSeverity.CRITICAL) throw new Error(message);
    const isRepeat = this.history.some((earlier) => earlier.code === code && earlier.message === message);
    if (isRepeat || this.history.length >= (Number(maxMessageLimit) || 25)) return;

    const diagnostic = { severity, code, message };
    this.history.push(diagnostic);
    observers.getNotifyMgr().diagnostic?.(diagnostic);
    if (severity <= this.consoleLoggingLevel()) print('warn', `${code}: ${message}`);
    if (severity <= loggingLevelTelemetry!) {
      this.queue.push({
        messageId: code,
        message: `AI (Internal): ${code} message:${JSON.stringify(message)}`,
      });
      // Under a denial, sending drops them. Waiting could carry them past it.
      if (consent.isDenied) this.sendQueue();
      else this.alarm.set(() => this.sendQueue(), diagnosticLogInterval!, diagnostics.report);
    }
  }

  warnToConsole(message: string): void {
    print('warn', this.parts.redaction.redact(message));
  }

  errorToConsole(message: string): void {
    print('error', this.parts.redaction.redact(message));
  }

  resetInternalMessageCount(): void {
    this.history = [];
  }

  /** Tracks the waiting messages as traces. */
  sendQueue(): void {
    this.alarm.clear();
    for (const { message } of this.queue.splice(0)) {
      this.parts.sink.track(createItem('Message', { message }));
    }
  }
}

function print(level: 'warn' | 'error', message: string): void {
  optionalGlobal('console')?.[level]?.('Spanlight ' + message);
}
