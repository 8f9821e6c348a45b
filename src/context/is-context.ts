import type { Context } from './context.js';

/** Whether `value` is a context, ours or OpenTelemetry's. */
export function isContext(value: unknown): value is Context {
  return typeof (value as Context | undefined)?.getValue === 'function';
}
