import type { Context } from '../context/context.js';
import { DiagnosticCode } from '../core/enums.js';
import type { Needs } from '../core/parts.js';
import { permissionOf } from '../exporting/permission.js';
import { epochNow } from '../platform/clock.js';
import { attempt } from '../platform/guard.js';
import type { Collection, Reader } from './collection.js';
import { Instrument } from './instrument.js';
import { isSameObserver, observeAll, type Observer } from './observers.js';
import type { ExemplarFilter, IView } from './types.js';
import { type InstrumentSpec, isObservable, streamsOf } from './views.js';

export interface RegistrySettings {
  views: IView[];
  cardinalityLimit: number;
  maxInstruments: number;
  exemplarFilter: ExemplarFilter;
}

export type MetricParts = Needs<
  'settings' | 'diagnostics' | 'consent' | 'lifetime' | 'connector' | 'tracing' | 'redaction' | 'sink'
>;

/** The instruments and callbacks of one provider, between the meters that fill them and the readers. */
export class Registry {
  /** Those that have not been shut down. */
  readers: Reader[] = [];
  private readonly instruments: Instrument[] = [];
  private observers: Observer[] = [];
  private collections = 0;
  /** For each reader, the number of the latest collection that has finished. */
  private readonly latest = new Map<Reader, number>();

  constructor(
    readonly parts: MetricParts,
    private readonly settings: RegistrySettings,
  ) {}

  get hasObservers(): boolean {
    return this.observers.length > 0;
  }

  /** Beyond the limit, it gives an instrument that records nothing and is not kept. */
  createInstrument(spec: InstrumentSpec): { instrument: Instrument; isKept: boolean } {
    const { parts } = this;
    const { views, cardinalityLimit, maxInstruments } = this.settings;
    const isKept = this.instruments.length < maxInstruments;
    if (!isKept)
      parts.diagnostics.warn(
        DiagnosticCode.LimitReached,
        `Instruments beyond maxInstruments (${maxInstruments}) record nothing.`,
      );
    const streams = isKept
      ? attempt(parts.diagnostics.reportCallback, () =>
          streamsOf(parts.diagnostics, spec, views, cardinalityLimit),
        )
      : [];
    const instrument = new Instrument(parts, spec, streams ?? [], this.readers);
    if (isKept) this.instruments.push(instrument);
    return { instrument, isKept };
  }

  record(instrument: Instrument, value: number, attributes: unknown, context: Context | undefined): void {
    attempt(this.parts.diagnostics.report, () => {
      if (instrument.isDropped || permissionOf(this.parts) === 'denied') return;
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
      return this.parts.diagnostics.warn(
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
  collect(reader: Reader, waitMs: number, done: (collection: Collection) => void): void {
    const number = ++this.collections;
    const isAllowed = (): boolean => this.readers.includes(reader) && permissionOf(this.parts) !== 'denied';
    observeAll(this.parts.diagnostics, isAllowed() ? this.observers : [], waitMs, (finished) => {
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
