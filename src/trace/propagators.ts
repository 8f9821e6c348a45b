import type { Context } from '../context/context.js';
import { NonRecordingSpan } from '../context/non-recording-span.js';
import { copySpanContext, isSpanContextValid, spanContextIn } from '../context/span-context.js';
import { SPAN_KEY } from '../context/context.js';
import type { ITextMapGetter, ITextMapPropagator, ITextMapSetter } from '../context/trace-config-types.js';
import { isSuppressed } from '../context/suppression.js';
import { attempt, ignore, type Report } from '../platform/guard.js';
import { fold } from '../platform/fold.js';
import { getBaggage, setBaggage } from './baggage.js';
import { formatBaggage, parseBaggage } from './baggage-header.js';
import { defaultTextMapGetter, defaultTextMapSetter } from './carriers.js';
import { createTraceState } from './trace-state.js';
import { formatTraceparent, parseTraceparent } from './traceparent.js';

function valuesOf<Carrier>(carrier: Carrier, getter: ITextMapGetter<Carrier>, key: string): string[] {
  return ([] as string[]).concat(getter.get(carrier, key) ?? []);
}

/** Carries the span's context in the W3C `traceparent` and `tracestate` headers. */
export class W3CTraceContextPropagator implements ITextMapPropagator {
  inject<Carrier>(
    context: Context,
    carrier: Carrier,
    setter: ITextMapSetter<Carrier> = defaultTextMapSetter,
  ): void {
    const span = spanContextIn(context);
    if (!span || !isSpanContextValid(span) || isSuppressed(context)) return;
    setter.set(carrier, 'traceparent', formatTraceparent(copySpanContext(span)));
    const state = span.traceState?.serialize();
    if (state) setter.set(carrier, 'tracestate', state);
  }

  /** Without exactly one valid `traceparent`, it gives `context` back and ignores `tracestate`. */
  extract<Carrier>(
    context: Context,
    carrier: Carrier,
    getter: ITextMapGetter<Carrier> = defaultTextMapGetter,
  ): Context {
    const parents = valuesOf(carrier, getter, 'traceparent');
    const parent = parents.length === 1 && parseTraceparent(parents[0]);
    if (!parent) return context;
    const state = createTraceState(valuesOf(carrier, getter, 'tracestate').join());
    if (state.serialize()) parent.traceState = state;
    return context.setValue(SPAN_KEY, new NonRecordingSpan(copySpanContext(parent)));
  }

  fields(): string[] {
    return ['traceparent', 'tracestate'];
  }
}

/** Carries baggage in the W3C `baggage` header: up to 180 entries in 8,192 bytes. */
export class W3CBaggagePropagator implements ITextMapPropagator {
  inject<Carrier>(
    context: Context,
    carrier: Carrier,
    setter: ITextMapSetter<Carrier> = defaultTextMapSetter,
  ): void {
    const baggage = getBaggage(context);
    const header = baggage && !isSuppressed(context) && formatBaggage(baggage);
    if (header) setter.set(carrier, 'baggage', header);
  }

  extract<Carrier>(
    context: Context,
    carrier: Carrier,
    getter: ITextMapGetter<Carrier> = defaultTextMapGetter,
  ): Context {
    const baggage = parseBaggage(valuesOf(carrier, getter, 'baggage').join());
    return baggage.getAllEntries().length ? setBaggage(context, baggage) : context;
  }

  fields(): string[] {
    return ['baggage'];
  }
}

/** The options of `CompositePropagator`. */
export interface ICompositePropagatorConfig {
  propagators?: ITextMapPropagator[];
  /** Hears of a propagator that threw. The others run all the same. */
  onError?: (error: unknown) => void;
}

/** Runs several propagators in order, so that a later one wins where two write the same thing. */
export class CompositePropagator implements ITextMapPropagator {
  private readonly propagators: ITextMapPropagator[];
  private readonly report: Report;

  constructor({ propagators = [], onError = ignore }: ICompositePropagatorConfig = {}) {
    this.propagators = propagators.slice();
    this.report = (error) => attempt(ignore, () => onError(error));
  }

  inject<Carrier>(
    context: Context,
    carrier: Carrier,
    setter: ITextMapSetter<Carrier> = defaultTextMapSetter,
  ): void {
    for (const propagator of this.propagators)
      attempt(this.report, () => propagator.inject(context, carrier, setter));
  }

  extract<Carrier>(
    context: Context,
    carrier: Carrier,
    getter: ITextMapGetter<Carrier> = defaultTextMapGetter,
  ): Context {
    return fold(
      this.propagators,
      (result, propagator) =>
        attempt(this.report, () => propagator.extract(result, carrier, getter)) ?? result,
      context,
    );
  }

  fields(): string[] {
    return fold(
      this.propagators,
      (all, propagator) => all.concat(attempt(this.report, () => propagator.fields()) ?? []),
      [] as string[],
    ).filter((field, index, all) => all.indexOf(field) === index);
  }
}
