import { finite } from '../../channels/item-values.js';
import { isObject, type Plain, type PlainObject, plainToText } from '../../platform/values.js';
import type { StackLine } from './stack.js';

export const KINDS = ['span', 'pageview', 'event', 'log', 'error', 'metric', 'vital', 'rejected'] as const;

/** The last two exist in the overlay only. */
export type Kind = (typeof KINDS)[number] | 'diagnostic' | 'perf';

export type Level = 'debug' | 'info' | 'warn' | 'error' | 'fatal';

export interface Measurement {
  /** Of several samples, the mean. */
  value: number;
  unit?: string;
  count?: number;
  min?: number;
  max?: number;
  /** The counts of a histogram, lowest bucket first. */
  buckets?: number[];
  rating?: string;
}

export interface Fate {
  state: 'queued' | 'sent' | 'retried' | 'dropped' | 'unclaimed';
  /** The channel that the news came from. Absent for what happened before any channel. */
  channel?: string;
  reason?: string;
  retries?: number;
}

export interface PerfNode {
  name: string;
  time: number;
  exTime: number;
  payload?: string;
  children: PerfNode[];
}

/** One piece of telemetry, whatever protocol brought it. `docs/dev-tools.md` promises this shape to scripts. */
export interface Entry {
  /** Rises in order of arrival. The store assigns it. */
  id?: number;
  kind: Kind;
  /** Epoch milliseconds. */
  time: number;
  name: string;
  duration?: number;
  traceId?: string;
  spanId?: string;
  /** The parent of a span, or the span that any other entry belongs to. */
  parentId?: string;
  failed?: boolean;
  level?: Level;
  /** The dependency type or span kind, or the instrument of a metric. */
  type?: string;
  /** The result code or status message of a span. */
  status?: string;
  service?: string;
  attributes?: PlainObject;
  /** Envelope tags, or OpenTelemetry's resource attributes. */
  context?: PlainObject;
  events?: { name: string; time: number; attributes?: PlainObject }[];
  links?: { traceId?: string; spanId?: string; attributes?: PlainObject }[];
  stack?: string;
  /** `stack` as the source maps read it, under `--source-maps`. */
  originalStack?: StackLine[];
  metric?: Measurement;
  /** Why the collector rejected it. */
  reason?: string;
  fates?: Fate[];
  perf?: PerfNode;
  /** What it was made from. */
  raw?: Plain;
}

// Readers for data of unknown shape. Each gives a harmless value for anything that it did not expect.

export const objectOf = (value: unknown): PlainObject =>
  isObject(value) && !Array.isArray(value) ? (value as PlainObject) : {};

export const listOf = (value: unknown): Plain[] => (Array.isArray(value) ? value : []);

export const objectsOf = (value: unknown): PlainObject[] => listOf(value).map(objectOf);

export const textOf = (value: Plain): string | undefined =>
  value == null || value === '' ? undefined : plainToText(value);

/** Turns a `browser.web_vital` event into a measurement, and leaves any other entry as it is. */
export function recognizeVital(entry: Entry): Entry {
  if (entry.name !== 'browser.web_vital') return entry;
  const field = (key: string): Plain => entry.attributes?.[key] ?? entry.attributes?.[`${entry.name}.${key}`];
  const name = textOf(field('name'))?.toUpperCase();
  const value = finite(field('value'));
  if (!name || value === undefined) return entry;
  const metric = { value, unit: name === 'CLS' ? undefined : 'ms', rating: textOf(field('rating')) };
  return { ...entry, kind: 'vital', name, metric };
}

const GRAVITY: Fate['state'][] = ['dropped', 'retried', 'sent', 'queued', 'unclaimed'];

/** The fate that most deserves attention, where channels differ. */
export function mainFate({ fates = [] }: Entry): Fate | undefined {
  return [...fates].sort((a, b) => GRAVITY.indexOf(a.state) - GRAVITY.indexOf(b.state))[0];
}
