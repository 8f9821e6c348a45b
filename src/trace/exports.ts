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
export type * from '../context/trace-config-types.js';
export type { HrTime, TimeInput } from '../platform/times.js';
export {
  AlwaysOffSampler,
  AlwaysOnSampler,
  type IParentBasedSamplerConfig,
  ParentBasedSampler,
  TraceIdRatioBasedSampler,
} from './samplers.js';
export { createTraceState } from './trace-state.js';
export { formatTraceparent, parseTraceparent } from './traceparent.js';

export { activeContext } from '../context/active.js';
export { ROOT_CONTEXT } from '../context/context.js';
export { createResource, type IImmutableResource, type IResourceOptions } from '../resource/resource.js';
export { browserDetector, type IResourceDetector, sdkDetector } from '../resource/detectors.js';
export { envDetector } from '../resource/env-detector.js';
export {
  type BaggageEntries,
  createBaggage,
  getBaggage,
  type IBaggage,
  type IBaggageEntry,
  setBaggage,
  withBaggage,
} from './baggage.js';
export { defaultTextMapGetter, defaultTextMapSetter } from './carriers.js';
export {
  CompositePropagator,
  type ICompositePropagatorConfig,
  W3CBaggagePropagator,
  W3CTraceContextPropagator,
} from './propagators.js';
export { type IRpcMessageRecorder, type IRpcMessageSizes, recordRpcMessages } from './rpc-messages.js';
export {
  type ExportOutcome,
  ExportResultCode,
  type IExporter,
  type IExportResult,
} from '../exporting/exporter.js';
export type { IBatchOptions } from '../exporting/queue.js';
export {
  BatchSpanProcessor,
  CompositeSpanProcessor,
  type ISpanExporter,
  SimpleSpanProcessor,
} from './processors.js';
