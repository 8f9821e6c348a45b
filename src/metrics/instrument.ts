import type { Context } from '../context/context.js';
import { isContext } from '../context/is-context.js';
import { isSampled, isSpanContextValid, spanContextIn } from '../context/span-context.js';
import type { IOTelAttributes } from '../context/span-types.js';
import { DiagnosticCode } from '../core/enums.js';
import type { Needs } from '../core/parts.js';
import { attributesKey } from '../resource/scopes.js';
import { toText } from '../platform/values.js';
import { BoundedAttributes } from '../trace/attributes.js';
import type { Reader } from './collection.js';
import { type Sample, Store } from './store.js';
import type { ExemplarFilter } from './types.js';
import { type InstrumentSpec, refusesNegatives, type Stream } from './views.js';

const MAX_ATTRIBUTES = 128;
const MAX_ATTRIBUTE_LENGTH = 8192;

/** A value that has been checked, and a safe copy of its attributes. */
export interface Measurement {
  value: number;
  attributes: IOTelAttributes;
}

/** The state behind an instrument of any kind: for each of its metrics, a store for each reader. */
export class Instrument {
  private readonly metrics: { stream: Stream; stores: Map<Reader, Store> }[];

  constructor(
    private readonly parts: Needs<'diagnostics' | 'tracing' | 'redaction'>,
    readonly spec: InstrumentSpec,
    streams: Stream[],
    readers: Reader[],
  ) {
    this.metrics = streams.map((stream) => ({
      stream,
      stores: new Map(
        readers.map((reader) => [reader, new Store(stream, reader.isCumulativeFor(spec.type))]),
      ),
    }));
  }

  get isDropped(): boolean {
    return !this.metrics.length;
  }

  storesOf(reader: Reader): Store[] {
    return this.metrics.map(({ stores }) => stores.get(reader)!);
  }

  /** Undefined, with a diagnostic, if this instrument cannot take the value. */
  measure(value: number, attributes: unknown): Measurement | undefined {
    const { name, type, isInteger } = this.spec;
    if (Number.isFinite(value) && !(value < 0 && refusesNegatives(type))) {
      const bounded = new BoundedAttributes(
        this.parts.redaction.redact,
        MAX_ATTRIBUTES,
        MAX_ATTRIBUTE_LENGTH,
        attributes,
      );
      return { value: isInteger ? Math.trunc(value) : value, attributes: bounded.values };
    }
    const problem = Number.isFinite(value)
      ? 'a negative value'
      : `"${toText(value)}", which is no finite number`;
    this.parts.diagnostics.warn(
      DiagnosticCode.InvalidArgument,
      `The instrument "${name}" ignored ${problem}.`,
    );
    return undefined;
  }

  /** What an exemplar needs to know of a measurement, if the filter lets it be one. */
  sampleOf(
    { attributes }: Measurement,
    filter: ExemplarFilter,
    context: Context | undefined,
  ): Sample | undefined {
    if (filter === 'always_off') return undefined;
    const found = isContext(context)
      ? spanContextIn(context)
      : this.parts.tracing.activeSpan()?.spanContext();
    const span = isSpanContextValid(found) ? found : undefined;
    return filter === 'always_on' || (span && isSampled(span)) ? { attributes, span } : undefined;
  }

  record({ value, attributes }: Measurement, readers: Reader[], sample?: Sample): void {
    for (const { stream, stores } of this.metrics) {
      const selected = stream.select(attributes);
      const key = attributesKey(selected);
      for (const reader of readers) {
        if (stores.get(reader)!.record(key, selected, value, sample)) continue;
        this.parts.diagnostics.warn(
          DiagnosticCode.LimitReached,
          `The metric "${stream.name}" has reached its cardinalityLimit of ${stream.cardinalityLimit}. Further series are counted as otel.metric.overflow.`,
        );
      }
    }
  }
}
