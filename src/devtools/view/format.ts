import type { Fate, Measurement } from '../model/entry.js';

/** Three significant digits, but never fewer than the whole part has. */
function formatNumber(value: number): string {
  return Math.abs(value) >= 100
    ? Math.round(value).toLocaleString('en')
    : String(Number(value.toPrecision(3)));
}

export function formatMs(ms: number): string {
  if (ms >= 120000) return `${formatNumber(ms / 60000)} min`;
  return ms >= 1000 ? `${formatNumber(ms / 1000)} s` : `${formatNumber(Math.round(ms * 1000) / 1000)} ms`;
}

/** Local time of day, to the millisecond. */
export function formatClock(epochMs: number): string {
  const date = new Date(epochMs);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

/** Local time of day, to the second. */
export const formatSeconds = (epochMs: number): string => formatClock(epochMs).slice(0, 8);

export function formatMeasurement({ value, unit }: Measurement): string {
  if (unit === 'ms') return formatMs(value);
  // OpenTelemetry writes "1" for no unit, and "{things}" for a count of things.
  return `${formatNumber(value)} ${unit?.replace(/^(1|\{.*\})$/, '') ?? ''}`.trim();
}

export function plural(count: number, one: string, many = one + 's'): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}

export function formatFate({ state, reason, retries }: Fate): string {
  const after = retries && state !== 'retried' ? ` after ${plural(retries, 'retry', 'retries')}` : '';
  return state + after + (reason ? `: ${reason}` : '');
}

export const percent = (fraction: number): string => `${(fraction * 100).toFixed(2)}%`;
