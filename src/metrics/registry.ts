import type { Context } from '../context/context.js';
import type { Core } from '../core/core.js';
import { DiagnosticCode } from '../core/enums.js';
import { permissionOf } from '../exporting/permission.js';
import { epochNow } from '../platform/clock.js';
import { attempt } from '../platform/guard.js';
import { Instrument } from './instrument.js';
import { isSameObserver, observeAll, type Observer } from './observers.js';
import type { MetricReader } from './readers.js';
import type { Point, Store } from './store.js';
import type { ExemplarFilter, IView } from './types.js';
import { type InstrumentSpec, isObservable, streamsOf } from './views.js';

export interface RegistrySettings {
  views: IView[];
  cardinalityLimit: number;
  maxInstruments: number;
  exemplarFilter: ExemplarFilter;
}

/** All that one reader collected at one moment. Only metrics that have points are in it. */
export interface Collection {
  /** Epoch milliseconds. */
  time: number;
  metrics: { store: Store; points: Point[] }[];
}

/** The instruments and callbacks of one provider, between the meters that fill them and the readers. */
export class Registry {
  /** Those that have not been shut down. */
  readers: MetricReader[] = [];
  private readonly instruments: Instrument[] = [];
  private observers: Observer[] = [];
  private collections = 0;
  /** For each reader, the number of the latest collection that has finished. */
  private readonly latest = new Map<MetricReader, number>();

  constructor(
    readonly core: Core,
    private readonly settings: RegistrySettings,
  ) {}

  get hasObservers(): boolean {
    return this.observers.length > 0;
  }

  /** Beyond the limit, it gives an instrument that records nothing and is not kept. */
  createInstrument(spec: InstrumentSpec): { instrument: Instrument; isKept: boolean } {
    const { core } = this;
    const { views, cardinalityLimit, maxInstruments } = this.settings;
    const isKept = this.instruments.length < maxInstruments;
    if (!isKept)
      core.warn(
        DiagnosticCode.LimitReached,
        `Instruments beyond maxInstruments (${maxInstruments}) record nothing.`,
      );
    const streams = isKept
      ? attempt(core.reportCallback, () => streamsOf(core, spec, views, cardinalityLimit))
      : [];
    const instrument = new Instrument(core, spec, streams ?? [], this.readers);
    if (isKept) this.instruments.push(instrument);
    return { instrument, isKept };
  }

  record(instrument: Instrument, value: number, attributes: unknown, context: Context | undefined): void {
    attempt(this.core.report, () => {
      if (instrument.isDropped || permissionOf(this.core) === 'denied') return;
      const measurement = instrument.measure(value, attributes);
      if (!measurement) return;
      instrument.record(
        measurement,
        this.readers,
        instrument.sampleOf(measurement, this.settings.exemplarFilter, context),
      );
      this.wakeReaders();
    });
  }

  addObserver(observer: Observer): void {
    if (typeof observer.callback !== 'function')
      return this.core.warn(
        DiagnosticCode.InvalidArgument,
        'An observable needs a function as its callback.',
      );
    if (observer.instruments.every(({ isDropped }) => isDropped)) return;
    this.removeObserver(observer);
    this.observers = this.observers.concat(observer);
    this.wakeReaders();
  }

  removeObserver(observer: Observer): void {
    this.observers = this.observers.filter((other) => !isSameObserver(other, observer));
  }

  wakeReaders(): void {
    for (const reader of this.readers) reader.wake?.();
  }

  /** Forgets all that the app has measured. */
  clear(): void {
    for (const instrument of this.instruments) {
      if (isObservable(instrument.spec.type)) continue;
      for (const reader of this.readers) for (const store of instrument.storesOf(reader)) store.clear();
    }
  }

  /** Calls `done` at once, unless a callback gives a promise and `waitMs` allows for it. */
  collect(reader: MetricReader, waitMs: number, done: (collection: Collection) => void): void {
    const number = ++this.collections;
    const isAllowed = (): boolean => this.readers.includes(reader) && permissionOf(this.core) !== 'denied';
    observeAll(this.core, isAllowed() ? this.observers : [], waitMs, (finished) => {
      if (!isAllowed()) return done({ time: epochNow(), metrics: [] });
      // Totals that a later collection has overtaken would look like a counter that started again.
      if (number > (this.latest.get(reader) ?? 0)) {
        this.latest.set(reader, number);
        for (const observations of finished)
          observations.forEach((series, instrument) =>
            series.forEach((one) => instrument.record(one, [reader])),
          );
      }
      const time = epochNow();
      const metrics = this.instruments
        .flatMap((instrument) => instrument.storesOf(reader))
        .map((store) => ({ store, points: store.collect(time) }));
      done({ time, metrics: metrics.filter(({ points }) => points.length) });
    });
  }
}
