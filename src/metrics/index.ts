export type * from './data-types.js';
export { createMeterProvider, type IMeterProvider, type IMeterProviderOptions } from './provider.js';
export {
  type IPeriodicReaderOptions,
  ManualMetricReader,
  type MetricReader,
  PeriodicMetricReader,
} from './readers.js';
export { ValueType } from './types.js';
export type * from './types.js';
