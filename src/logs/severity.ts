/** OpenTelemetry's 24 severities, in six ranges of four. */
export const SeverityNumber = {
  UNSPECIFIED: 0,
  TRACE: 1,
  TRACE2: 2,
  TRACE3: 3,
  TRACE4: 4,
  DEBUG: 5,
  DEBUG2: 6,
  DEBUG3: 7,
  DEBUG4: 8,
  INFO: 9,
  INFO2: 10,
  INFO3: 11,
  INFO4: 12,
  WARN: 13,
  WARN2: 14,
  WARN3: 15,
  WARN4: 16,
  ERROR: 17,
  ERROR2: 18,
  ERROR3: 19,
  ERROR4: 20,
  FATAL: 21,
  FATAL2: 22,
  FATAL3: 23,
  FATAL4: 24,
} as const;
export type SeverityNumber = number;

const RANGES = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL'];

export function isSeverityNumber(value: unknown): value is SeverityNumber {
  return Number.isInteger(value) && (value as number) >= 1 && (value as number) <= 24;
}

/** The short name of a severity, such as `WARN2`. */
export function severityName(severity: SeverityNumber): string | undefined {
  if (!isSeverityNumber(severity)) return undefined;
  const step = ((severity - 1) % 4) + 1;
  return RANGES[(severity - 1) >> 2] + (step > 1 ? step : '');
}

/** The Application Insights `SeverityLevel` of a severity. Verbose covers both TRACE and DEBUG. */
export function severityLevelOf(severity: SeverityNumber | undefined): number | undefined {
  return isSeverityNumber(severity) ? Math.max(0, ((severity - 1) >> 2) - 1) : undefined;
}

/** The severity that an Application Insights `SeverityLevel` stands for. */
export function severityOfLevel(level: number): SeverityNumber {
  return 5 + 4 * Math.min(Math.max(Math.round(level), 0), 4);
}
