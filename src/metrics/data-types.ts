import type { IOTelAttributes, IOTelScope } from '../context/span-types.js';
import type { IExporter } from '../exporting/exporter.js';
import type { IResource } from '../core/pipeline/item.js';
import type { HrTime } from '../platform/times.js';
import type { InstrumentType, ValueType } from './types.js';

// Collected metrics, in the shape that OpenTelemetry's exporters read.

/** The value of a histogram's point. */
export interface IHistogramValue {
  count: number;
  sum?: number;
  min?: number;
  max?: number;
  /** There is one more count than there are boundaries. */
  buckets?: { boundaries: number[]; counts: number[] };
}

/** One measurement that stands for many, and leads to its trace. */
export interface IExemplar {
  value: number;
  time: HrTime;
  traceId?: string;
  spanId?: string;
  /** The attributes of the measurement that its point does not have. */
  filteredAttributes: IOTelAttributes;
}

/** The value of one series over one stretch of time. */
export interface IDataPoint {
  readonly startTime: HrTime;
  readonly endTime: HrTime;
  readonly attributes: IOTelAttributes;
  readonly value: number | IHistogramValue;
  readonly exemplars?: IExemplar[];
}

/** One metric with its points, as readers and exporters see it. */
export interface IMetricData {
  readonly descriptor: {
    readonly name: string;
    readonly description: string;
    readonly unit: string;
    readonly valueType: ValueType;
  };
  /** 0 for delta, 1 for cumulative. */
  readonly aggregationTemporality: number;
  /** 0 for a histogram, 2 for a gauge, 3 for a sum. */
  readonly dataPointType: number;
  readonly isMonotonic?: boolean;
  readonly dataPoints: IDataPoint[];
}

/** All that one collection has gathered. */
export interface IResourceMetrics {
  resource: IResource;
  scopeMetrics: { scope: IOTelScope; metrics: IMetricData[] }[];
}

/** OpenTelemetry's push exporters fit. */
export interface IMetricExporter extends IExporter<IResourceMetrics> {
  /** 0 asks for delta, 1 for cumulative. */
  selectAggregationTemporality?(instrumentType: InstrumentType): number;
}
