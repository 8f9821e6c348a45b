import type { IOTelAttributes } from '../context/span-types.js';

/** The figures of a point, under the names that `baseData` has for them. `average` is a histogram's sum. */
export interface Figures {
  average: number;
  sampleCount?: number;
  min?: number;
  max?: number;
}

/** The `otel` part of an item that a meter made: what Application Insights has no field for. */
export interface MetricFacts {
  type: 'sum' | 'gauge' | 'histogram';
  description: string;
  unit: string;
  isInteger: boolean;
  isMonotonic?: boolean;
  isCumulative: boolean;
  /** When the period of the point began, in epoch milliseconds. `baseData.startTime` is its end. */
  since: number;
  /** The running total, where `baseData` has only what was added since the last collection. */
  total?: Figures;
  buckets?: { boundaries: number[]; counts: number[] };
  exemplars?: {
    value: number;
    time: number;
    traceId?: string;
    spanId?: string;
    filteredAttributes: IOTelAttributes;
  }[];
}
