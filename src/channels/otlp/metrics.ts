import type { ITelemetryItem } from '../../core/pipeline/item.js';
import type { Figures, MetricFacts } from '../../metrics/metric-facts.js';
import { averageOf, finite } from '../item-values.js';
import { customValuesOf, spanIdOf, startOf, traceIdOf } from './item-parts.js';
import { double, keyValues, text, unixNano } from './values.js';

const DELTA = 1;
const CUMULATIVE = 2;

/** One data point, and the metric that it belongs in. */
export interface MetricPoint {
  metric: { name: string; description?: string; unit?: string };
  type: MetricFacts['type'];
  /** The fields that stand beside `dataPoints`. */
  shape: object;
  point: object;
}

function numberOf(value: number, isInteger: boolean): object {
  return isInteger && Number.isSafeInteger(value) ? { asInt: value } : { asDouble: double(value) };
}

/** A `trackMetric` call is a gauge or, if it sums up samples, a histogram with one bucket. */
function describeTracked(item: ITelemetryItem, average: number): [MetricFacts, Figures] {
  const samples = Math.round(finite(item.baseData!.sampleCount) ?? 0);
  const facts = { description: '', unit: '', isInteger: false, isCumulative: false, since: startOf(item) };
  if (!(samples >= 1 && Number.isSafeInteger(samples))) return [{ ...facts, type: 'gauge' }, { average }];
  return [
    { ...facts, type: 'histogram', buckets: { boundaries: [], counts: [samples] } },
    { ...item.baseData, average: average * samples, sampleCount: samples },
  ];
}

/** A metric item as an OTLP data point. Throws if it has no usable value. */
export function metricPointOf(item: ITelemetryItem): MetricPoint {
  const source = item.baseData!;
  const average = averageOf(source);
  const given = item.otel?.type ? (item.otel as MetricFacts) : undefined;
  const [facts, figures] = given
    ? [given, given.total ?? { ...source, average }]
    : describeTracked(item, average);
  const { type, isInteger, buckets } = facts;
  const values =
    type === 'histogram'
      ? {
          count: finite(figures.sampleCount),
          sum: finite(figures.average),
          min: finite(figures.min),
          max: finite(figures.max),
          bucketCounts: buckets?.counts,
          explicitBounds: buckets?.boundaries,
        }
      : numberOf(figures.average, isInteger);
  return {
    metric: {
      name: text(source.name) ?? 'unnamed',
      description: text(facts.description),
      unit: text(facts.unit),
    },
    type,
    shape:
      type === 'gauge'
        ? {}
        : { aggregationTemporality: facts.isCumulative ? CUMULATIVE : DELTA, isMonotonic: facts.isMonotonic },
    point: {
      attributes: keyValues(customValuesOf(item)),
      startTimeUnixNano: unixNano(facts.since),
      timeUnixNano: unixNano(startOf(item)),
      ...values,
      exemplars: facts.exemplars?.map(({ value, time, traceId, spanId, filteredAttributes }) => ({
        filteredAttributes: keyValues(filteredAttributes),
        timeUnixNano: unixNano(time),
        ...numberOf(value, isInteger),
        traceId: traceIdOf(traceId),
        spanId: spanIdOf(spanId),
      })),
    },
  };
}
