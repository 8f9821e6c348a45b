import { createItem, type ITelemetryItem } from '../core/pipeline/item.js';
import type { Figures, MetricFacts } from './metric-facts.js';
import type { Point, Store } from './store.js';
import type { Tally } from './tally.js';
import { isUpDown, type Stream } from './views.js';

/** Application Insights reads the value of a metric with a count as the sum of its samples. */
function figuresOf({ aggregation, recordMinMax }: Stream, { sum, last, count, min, max }: Tally): Figures {
  if (aggregation !== 'histogram') return { average: aggregation === 'sum' ? sum : last };
  return { average: sum, sampleCount: count, ...(recordMinMax && { min, max }) };
}

/** Whether Application Insights is to add a metric's points up, rather than read each as a level. */
export function isAdditive({ aggregation, type }: Stream): boolean {
  return aggregation === 'histogram' || (aggregation === 'sum' && !isUpDown(type));
}

/**
 * A point as a metric item. Application Insights has no cumulative metrics, so `baseData` has only what was
 * added since the last collection, and the running total goes in `otel`.
 */
export function metricItem({ stream, isCumulative }: Store, point: Point, time: number): ITelemetryItem {
  const { name, aggregation, description, unit, isInteger, isMonotonic, boundaries } = stream;
  const { value, change, since, exemplars } = point;
  const isHistogram = aggregation === 'histogram';
  const whole = figuresOf(stream, value);
  const added = change ? figuresOf(stream, change) : { average: 0 };
  const facts: MetricFacts = {
    type: aggregation,
    description,
    unit,
    isInteger,
    isMonotonic: aggregation === 'sum' ? isMonotonic : undefined,
    isCumulative,
    since,
    total: isCumulative && isAdditive(stream) ? whole : undefined,
    buckets: isHistogram ? { boundaries: boundaries.slice(), counts: value.counts.slice() } : undefined,
    exemplars: exemplars.length ? exemplars : undefined,
  };
  const item = createItem('Metric', {
    name,
    ...(isAdditive(stream) ? added : whole),
    stdDev: isHistogram ? change?.standardDeviation : undefined,
    startTime: time,
    properties: { ...point.attributes },
  });
  // A point sums up many traces, so it is in none of them, and sampling must not scale it.
  return Object.assign(item, { otel: facts, scope: stream.scope, ext: { trace: {} }, sampleRate: 100 });
}
