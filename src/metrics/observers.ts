import { isPromiseLike } from '@nevware21/ts-utils';
import { DiagnosticCode } from '../core/enums.js';
import type { Diagnostics } from '../core/observers/diagnostics.js';
import { attributesKey } from '../resource/scopes.js';
import { attempt } from '../platform/guard.js';
import { within } from '../platform/timers.js';
import type { Instrument, Measurement } from './instrument.js';

export type Observe = (instrument: Instrument | undefined, value: number, attributes: unknown) => void;

/** One of the app's callbacks, and the instruments that it may observe. */
export interface Observer {
  callback: unknown;
  instruments: Instrument[];
  call(observe: Observe): unknown;
}

/** What one callback has observed. For each series, its last value counts. */
export type Observations = Map<Instrument, Map<string, Measurement>>;

export function isSameObserver(one: Observer, other: Observer): boolean {
  return (
    one.callback === other.callback &&
    one.instruments.length === other.instruments.length &&
    one.instruments.every((instrument) => other.instruments.includes(instrument))
  );
}

/**
 * Runs the callbacks, and gives `done` the observations of those that finished: at once unless one gives
 * a promise, and at the latest after `waitMs`.
 */
export function observeAll(
  diagnostics: Diagnostics,
  observers: Observer[],
  waitMs: number,
  done: (finished: Observations[]) => void,
): void {
  const finished: Observations[] = [];
  const pending: PromiseLike<unknown>[] = [];
  for (const observer of observers) {
    const seen: Observations = new Map(observer.instruments.map((instrument) => [instrument, new Map()]));
    const observe: Observe = (instrument, value, attributes) =>
      attempt(diagnostics.report, () => {
        const series = instrument && seen.get(instrument);
        if (!series)
          return diagnostics.warn(
            DiagnosticCode.InvalidArgument,
            'A callback may observe only the instruments that it was added with.',
          );
        const measurement = instrument.measure(value, attributes);
        if (measurement) series.set(attributesKey(measurement.attributes), measurement);
      });
    attempt(diagnostics.reportCallback, () => {
      const result = observer.call(observe);
      if (isPromiseLike(result))
        pending.push(result.then(() => finished.push(seen), diagnostics.reportCallback));
      else finished.push(seen);
    });
  }
  if (!pending.length || !waitMs) return done(finished);

  void within<unknown>(waitMs, Promise.all(pending), false, diagnostics.report).then((inTime) =>
    attempt(diagnostics.report, () => {
      if (!inTime)
        diagnostics.warn(
          DiagnosticCode.CallbackFailed,
          `An observable callback took over ${waitMs} ms, and was left out.`,
        );
      done(finished);
    }),
  );
}
