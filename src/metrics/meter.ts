import type { IOTelScope } from '../context/span-types.js';
import { DiagnosticCode } from '../core/enums.js';
import { merged, read, toText } from '../platform/values.js';
import type { Instrument } from './instrument.js';
import type { Observer } from './observers.js';
import type { Registry } from './registry.js';
import {
  type BatchObservableCallback,
  type ICounter,
  type IInstrumentOptions,
  type IMeter,
  type InstrumentType,
  type IObservable,
  type IRecorder,
  type ObservableCallback,
  ValueType,
} from './types.js';

const INSTRUMENT_NAME = /^[a-z][\w./-]{0,254}$/i;

/** The instrument behind each observable that the app holds. */
const observed = /* @__PURE__ */ new WeakMap<IObservable, Instrument>();

function batchObserver(callback: BatchObservableCallback, observables: IObservable[]): Observer {
  return {
    callback,
    instruments: ([] as IObservable[])
      .concat(observables)
      .flatMap((observable) => observed.get(observable) ?? []),
    call: (observe) =>
      callback({
        observe: (observable, value, attributes) => observe(observed.get(observable), value, attributes),
      }),
  };
}

export class Meter implements IMeter {
  /** What the app was given, by lower-case name and then by all else that tells instruments apart. */
  private readonly known = new Map<string, Map<string, unknown>>();

  constructor(
    private readonly registry: Registry,
    private readonly scope: IOTelScope,
  ) {}

  createCounter(name: string, options?: IInstrumentOptions): ICounter {
    return this.create('COUNTER', name, options, (instrument) => ({ add: this.recorder(instrument) }));
  }

  createUpDownCounter(name: string, options?: IInstrumentOptions): ICounter {
    return this.create('UP_DOWN_COUNTER', name, options, (instrument) => ({
      add: this.recorder(instrument),
    }));
  }

  createHistogram(name: string, options?: IInstrumentOptions): IRecorder {
    return this.create('HISTOGRAM', name, options, (instrument) => ({ record: this.recorder(instrument) }));
  }

  createGauge(name: string, options?: IInstrumentOptions): IRecorder {
    return this.create('GAUGE', name, options, (instrument) => ({ record: this.recorder(instrument) }));
  }

  createObservableCounter(name: string, options?: IInstrumentOptions): IObservable {
    return this.create('OBSERVABLE_COUNTER', name, options, (instrument) => this.observable(instrument));
  }

  createObservableUpDownCounter(name: string, options?: IInstrumentOptions): IObservable {
    return this.create('OBSERVABLE_UP_DOWN_COUNTER', name, options, (instrument) =>
      this.observable(instrument),
    );
  }

  createObservableGauge(name: string, options?: IInstrumentOptions): IObservable {
    return this.create('OBSERVABLE_GAUGE', name, options, (instrument) => this.observable(instrument));
  }

  addBatchObservableCallback(callback: BatchObservableCallback, observables: IObservable[]): void {
    const observer = batchObserver(callback, observables);
    if (observer.instruments.length) this.registry.addObserver(observer);
    else
      this.registry.parts.diagnostics.warn(
        DiagnosticCode.InvalidArgument,
        'A batch callback needs a list of observable instruments.',
      );
  }

  removeBatchObservableCallback(callback: BatchObservableCallback, observables: IObservable[]): void {
    this.registry.removeObserver(batchObserver(callback, observables));
  }

  private recorder(instrument: Instrument): IRecorder['record'] {
    return (value, attributes, context) => this.registry.record(instrument, value, attributes, context);
  }

  private observable(instrument: Instrument): IObservable {
    const observerOf = (callback: ObservableCallback): Observer => ({
      callback,
      instruments: [instrument],
      call: (observe) => callback({ observe: (value, attributes) => observe(instrument, value, attributes) }),
    });
    const observable: IObservable = {
      addCallback: (callback) => this.registry.addObserver(observerOf(callback)),
      removeCallback: (callback) => this.registry.removeObserver(observerOf(callback)),
    };
    observed.set(observable, instrument);
    return observable;
  }

  private create<Handle>(
    type: InstrumentType,
    givenName: string,
    options: IInstrumentOptions | undefined,
    handleOf: (instrument: Instrument) => Handle,
  ): Handle {
    const { parts } = this.registry;
    const given: IInstrumentOptions = merged(options);
    const name = toText(givenName);
    const unit = toText(given.unit ?? '');
    const isInteger = given.valueType === ValueType.INT;
    const identity = [type, isInteger, unit].join();
    const namesakes = this.known.get(name.toLowerCase()) ?? new Map<string, unknown>();
    if (namesakes.has(identity)) return namesakes.get(identity) as Handle;

    if (namesakes.size)
      parts.diagnostics.warn(
        DiagnosticCode.InvalidArgument,
        `The instrument "${name}" exists with another kind, unit or valueType. Both are sent.`,
      );
    if (typeof givenName !== 'string' || !INSTRUMENT_NAME.test(name))
      parts.diagnostics.warn(
        DiagnosticCode.InvalidArgument,
        `"${name}" is no valid instrument name: use a letter, then up to 254 letters, digits and _ . / -`,
      );
    const { instrument, isKept } = this.registry.createInstrument({
      scope: this.scope,
      name,
      type,
      unit,
      isInteger,
      description: toText(given.description ?? ''),
      boundaries: read(given.advice, 'explicitBucketBoundaries') as number[] | undefined,
    });
    const handle = handleOf(instrument);
    if (isKept) this.known.set(name.toLowerCase(), namesakes.set(identity, handle));
    return handle;
  }
}
