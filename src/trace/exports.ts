// What `spanlight` and `spanlight/lite` both export for tracing.

export { startActiveSpan, useSpan, withSpan } from '../context/active-span.js';
export type { Context } from '../context/context.js';
export {
  OTelSpanKind,
  SamplingDecision,
  SpanStatusCode,
  SpanStatusCode as OTelSpanStatusCode,
} from '../context/span-types.js';
export type * from '../context/span-types.js';
export type { HrTime, TimeInput } from '../platform/clock.js';
export {
  AlwaysOffSampler,
  AlwaysOnSampler,
  type IParentBasedSamplerConfig,
  ParentBasedSampler,
  TraceIdRatioBasedSampler,
} from './samplers.js';
export { createTraceState } from './trace-state.js';
export { formatTraceparent, parseTraceparent } from './traceparent.js';
