import type { Options } from './options.js';

/** The defaults of the core and of delivery. Each collector brings its own. */
export const CORE_DEFAULTS = {
  consent: 'granted',
  disableTelemetry: false,
  samplingPercentage: 100,
  maxErrorsPerMinute: 1000,
  initTimeOut: 50000,
  initInMemoMaxSize: 10000,
  loggingLevelConsole: 0,
  loggingLevelTelemetry: 1,
  maxMessageLimit: 25,
  diagnosticLogInterval: 10000,
  maxBatchInterval: 15000,
  maxBatchSizeInBytes: 102400,
  eventsLimitInMem: 10000,
  bytesLimitInMem: 10e6,
  isRetryDisabled: false,
  maxRetryCnt: 10,
  requestTimeoutMs: 30000,
  enableSessionStorageBuffer: true,
  isStorageUseDisabled: false,
  isBeaconApiDisabled: true,
} satisfies Options;

/** Reads one key as it stands now. Keys with a default in `Defaults` always have a value. */
export type Setting<Defaults = typeof CORE_DEFAULTS> = <K extends keyof Options>(
  key: K,
) => K extends keyof Defaults ? NonNullable<Options[K]> : Options[K];

/**
 * `value` in the type of its default. Settings often come from markup or environment variables, as text.
 * Undefined if it cannot be read that way.
 */
export function coerce(value: unknown, fallback: unknown): unknown {
  if (typeof fallback === 'number') return value === '' || isNaN(Number(value)) ? undefined : Number(value);
  if (typeof fallback === 'boolean') return !!value && value !== 'false';
  return value;
}
