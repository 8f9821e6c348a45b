import type { Report } from '../../platform/guard.js';
import { read, toText } from '../../platform/values.js';
import { DiagnosticCode, LoggingSeverity } from '../enums.js';
import type { IDiagnosticLogger } from './types.js';

export function describeError(error: unknown): string {
  return toText(read(error, 'message') ?? error);
}

/** How the SDK reports problems. They go to the logger, which may be the app's own. */
export class Diagnostics {
  /** Reports a fault of the SDK itself. */
  readonly report: Report = (error) => this.fault(DiagnosticCode.CallFailed, 'A call', error);

  /** Reports a fault of one of the app's callbacks. */
  readonly reportCallback: Report = (error) => this.fault(DiagnosticCode.CallbackFailed, 'A callback', error);

  /** `mayThrow` says whether an error of the logger is to reach the caller. */
  constructor(
    private readonly owner: { logger: IDiagnosticLogger },
    private readonly mayThrow: () => unknown,
  ) {}

  get logger(): IDiagnosticLogger {
    return this.owner.logger;
  }

  warn(code: DiagnosticCode, message: string): void {
    this.log(LoggingSeverity.WARNING, code, message);
  }

  /** Reports that `what` threw. */
  fault(code: DiagnosticCode, what: string, error: unknown): void {
    this.log(LoggingSeverity.CRITICAL, code, `${what} failed: ${describeError(error)}`);
  }

  private log(severity: LoggingSeverity, code: DiagnosticCode, message: string): void {
    try {
      this.logger.throwInternal(severity, code, message);
    } catch (error) {
      // Otherwise it was the app's own logger that threw, and there is nowhere left to report that.
      if (this.mayThrow()) throw error;
    }
  }
}
