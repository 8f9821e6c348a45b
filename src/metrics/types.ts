import type { Context } from '../context/context.js';
import type { IOTelAttributes } from '../context/span-types.js';

/** Whether an instrument records whole numbers or any number. */
export const ValueType = { INT: 0, DOUBLE: 1 } as const;
export type ValueType = number;

/** The kinds of instrument, by which a view can select. */
export type InstrumentType =
  | 'COUNTER'
  | 'UP_DOWN_COUNTER'
  | 'HISTOGRAM'
  | 'GAUGE'
  | 'OBSERVABLE_COUNTER'
  | 'OBSERVABLE_UP_DOWN_COUNTER'
  | 'OBSERVABLE_GAUGE';

/** Whether a point covers the time since the last collection, or all time. Up-down counters always cover all. */
export type Temporality = 'delta' | 'cumulative';

/** Which measurements may be kept as exemplars: those made under a sampled span, all, or none. */
export type ExemplarFilter = 'trace_based' | 'always_on' | 'always_off';

/** The options with which an instrument is created. */
export interface IInstrumentOptions {
  description?: string;
  unit?: string;
  /** With `INT`, fractions are cut off. */
  valueType?: ValueType;
  /** A histogram's buckets, unless a view gives others. */
  advice?: { explicitBucketBoundaries?: number[] };
}

/** A counter or an up-down counter. */
export interface ICounter {
  /** `context` holds the span for an exemplar. The active span, by default. */
  add(value: number, attributes?: IOTelAttributes, context?: Context): void;
}

/** A histogram or a gauge. */
export interface IRecorder {
  /** Records one value. */
  record(value: number, attributes?: IOTelAttributes, context?: Context): void;
}

/** Gives the present values of one instrument. */
export type ObservableCallback = (result: {
  observe(value: number, attributes?: IOTelAttributes): void;
}) => void | Promise<void>;

/** Gives the present values of several instruments. */
export type BatchObservableCallback = (result: {
  observe(observable: IObservable, value: number, attributes?: IOTelAttributes): void;
}) => void | Promise<void>;

/** An instrument whose callbacks are asked for its values at each collection. A counter's are running totals. */
export interface IObservable {
  /** Has `callback` asked at each collection. */
  addCallback(callback: ObservableCallback): void;
  /** Undoes `addCallback`. */
  removeCallback(callback: ObservableCallback): void;
}

/** It has the shape of OpenTelemetry's `Meter`. The same name and options give the same instrument. */
export interface IMeter {
  /** Makes an instrument that sums amounts which are never negative. */
  createCounter(name: string, options?: IInstrumentOptions): ICounter;
  /** Makes an instrument that sums changes in both directions. */
  createUpDownCounter(name: string, options?: IInstrumentOptions): ICounter;
  /** Makes an instrument that counts values in buckets. */
  createHistogram(name: string, options?: IInstrumentOptions): IRecorder;
  /** Makes an instrument that keeps the last value. */
  createGauge(name: string, options?: IInstrumentOptions): IRecorder;
  /** Makes an instrument whose callbacks give a running total. */
  createObservableCounter(name: string, options?: IInstrumentOptions): IObservable;
  /** Makes an instrument whose callbacks give a level. */
  createObservableUpDownCounter(name: string, options?: IInstrumentOptions): IObservable;
  /** Makes an instrument whose callbacks give a present value. */
  createObservableGauge(name: string, options?: IInstrumentOptions): IObservable;
  /** Adds one callback that observes several instruments. */
  addBatchObservableCallback(callback: BatchObservableCallback, observables: IObservable[]): void;
  /** Undoes `addBatchObservableCallback`. */
  removeBatchObservableCallback(callback: BatchObservableCallback, observables: IObservable[]): void;
}

/** The options of `getMeter`. */
export interface IMeterOptions {
  schemaUrl?: string;
  /** The attributes of the meter's scope. */
  attributes?: IOTelAttributes;
}

/** Selects instruments, and says which metric each makes. An instrument that no view selects keeps its defaults. */
export interface IView {
  /** In any letter case. `*` stands for any text, and `?` for one character. */
  instrumentName?: string;
  instrumentType?: InstrumentType;
  instrumentUnit?: string;
  /** It takes wildcards too. */
  meterName?: string;
  meterVersion?: string;
  meterSchemaUrl?: string;

  /** Needs an `instrumentName` without wildcards. */
  name?: string;
  description?: string;
  /** Keeps only these attributes. */
  attributeKeys?: string[];
  /** Keeps all attributes but these. */
  excludeAttributeKeys?: string[];
  /** Added to every point. */
  attributes?: IOTelAttributes;
  aggregation?: 'drop' | 'sum' | 'lastValue' | 'histogram';
  /** The upper bounds of a histogram's buckets. */
  boundaries?: number[];
  /** False leaves the smallest and largest value out of a histogram. */
  recordMinMax?: boolean;
  /** The most series that this metric may have. */
  cardinalityLimit?: number;
}
