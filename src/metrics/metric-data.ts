import type { IOTelScope } from '../context/span-types.js';
import type { IResource } from '../core/pipeline/item.js';
import { msToHrTime } from '../platform/times.js';
import type { IDataPoint, IMetricData, IResourceMetrics } from './data-types.js';
import type { Collection } from './collection.js';
import type { Tally } from './tally.js';
import { ValueType } from './types.js';
import type { Stream } from './views.js';

const DATA_POINT_TYPES = { histogram: 0, gauge: 2, sum: 3 };

function valueOf({ aggregation, boundaries, recordMinMax }: Stream, tally: Tally): IDataPoint['value'] {
  if (aggregation !== 'histogram') return aggregation === 'sum' ? tally.sum : tally.last;
  const { count, sum, min, max, counts } = tally;
  return {
    count,
    sum,
    ...(recordMinMax && { min, max }),
    buckets: { boundaries: boundaries.slice(), counts: counts.slice() },
  };
}

/** A collection as exporters and callers of `collect()` get it. */
export function resourceMetricsOf(resource: IResource, { time, metrics }: Collection): IResourceMetrics {
  const byScope = new Map<IOTelScope, IMetricData[]>();
  for (const { store, points } of metrics) {
    const { stream } = store;
    const { scope, name, description, unit, aggregation } = stream;
    if (!byScope.has(scope)) byScope.set(scope, []);
    byScope.get(scope)!.push({
      descriptor: { name, description, unit, valueType: stream.isInteger ? ValueType.INT : ValueType.DOUBLE },
      aggregationTemporality: Number(store.isCumulative),
      dataPointType: DATA_POINT_TYPES[aggregation],
      ...(aggregation === 'sum' && { isMonotonic: stream.isMonotonic }),
      dataPoints: points.map(({ attributes, since, value, exemplars }) => ({
        startTime: msToHrTime(since),
        endTime: msToHrTime(time),
        attributes: { ...attributes },
        value: valueOf(stream, value),
        exemplars: exemplars.map((exemplar) => ({ ...exemplar, time: msToHrTime(exemplar.time) })),
      })),
    });
  }
  return { resource, scopeMetrics: [...byScope].map(([scope, list]) => ({ scope, metrics: list })) };
}
