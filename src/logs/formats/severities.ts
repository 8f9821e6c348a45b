import type { SeverityNumber } from '../severity.js';

/** A logging system's levels, by lower-case name and, where records carry those, by number. */
export type SeverityTable = Readonly<Record<string, SeverityNumber>>;

// The numbers are literal, so that a bundler can drop each table that is not used.

// prettier-ignore
/** The levels of syslog, for `severityFrom`. */
export const SYSLOG_SEVERITIES: SeverityTable = {
  debug: 5, informational: 9, notice: 10, warning: 13, error: 17, critical: 18, alert: 19, emergency: 21,
  7: 5, 6: 9, 5: 10, 4: 13, 3: 17, 2: 18, 1: 19, 0: 21,
  info: 9, warn: 13, err: 17, crit: 18, emerg: 21,
};

// prettier-ignore
/** The levels of the Windows event log, for `severityFrom`. */
export const WINDOWS_SEVERITIES: SeverityTable = {
  verbose: 5, information: 9, warning: 13, error: 17, critical: 18,
  5: 5, 4: 9, 3: 13, 2: 17, 1: 18,
};

/** The levels of Log4j, for `severityFrom`. */
export const LOG4J_SEVERITIES: SeverityTable = {
  trace: 1,
  debug: 5,
  info: 9,
  warn: 13,
  error: 17,
  fatal: 21,
};

// prettier-ignore
/** The levels of Zap, for `severityFrom`. */
export const ZAP_SEVERITIES: SeverityTable = {
  debug: 5, info: 9, warn: 13, error: 17, dpanic: 18, panic: 19, fatal: 21,
};

/** The levels of `java.util.logging`. */
// prettier-ignore
export const JAVA_SEVERITIES: SeverityTable = {
  finest: 1, finer: 5, fine: 6, config: 7, info: 9, warning: 13, severe: 17,
};

/** The levels of `Microsoft.Extensions.Logging`. */
// prettier-ignore
export const DOTNET_SEVERITIES: SeverityTable = {
  trace: 1, debug: 5, information: 9, warning: 13, error: 17, critical: 21,
};

/** The severity of `level` in `table`, in any letter case. Undefined if the table lacks it. */
export function severityFrom(table: SeverityTable, level: string | number): SeverityNumber | undefined {
  const severity =
    table[
      String(level)
        .toLowerCase()
        .replace(/^loglevel\./, '')
    ];
  return typeof severity === 'number' ? severity : undefined;
}
