import type { LoggingSeverity } from '../enums.js';

/** One problem that the SDK or a plugin met. */
export interface IDiagnostic {
  severity: LoggingSeverity;
  /** Spanlight's own are in `DiagnosticCode`. */
  code: number;
  message: string;
}

/** Takes the problems that the SDK and its plugins meet. */
export interface IDiagnosticLogger {
  /** Messages that wait to be sent as telemetry. */
  queue: { messageId: number; message: string }[];
  /** The `LoggingSeverity` up to which problems are printed. */
  consoleLoggingLevel(): number;
  /** Records a problem. Despite its name it throws only under `enableDebug`. */
  throwInternal(
    severity: LoggingSeverity,
    code: number,
    message: string,
    properties?: object,
    isUserAction?: boolean,
  ): void;
  /** Prints a warning, whatever the level. */
  warnToConsole(message: string): void;
  /** Prints an error, whatever the level. */
  errorToConsole?(message: string): void;
  /** Lets the same messages be reported again, as each page view does. */
  resetInternalMessageCount(): void;
}
