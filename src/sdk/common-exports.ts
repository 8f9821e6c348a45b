// What `spanlight` and `spanlight/lite` both export.

export type { IEventTelemetry, IMetricTelemetry, ITraceTelemetry } from '../collectors/telemetry-types.js';
export { BaseTelemetryPlugin } from '../core/plugins/base-telemetry-plugin.js';
export type {
  Consent,
  IPayloadData,
  ISenderConfig,
  IStorageBuffer,
  IXHROverride,
  OnCompleteCallback,
} from '../core/config/options.js';
export type { IConfig, IConfiguration } from '../core/config/types.js';
export type { IDiagnostic, IDiagnosticLogger } from '../core/observers/types.js';
export {
  DiagnosticCode,
  EventsDiscardedReason,
  FeatureOptInMode,
  LoggingSeverity,
  SeverityLevel,
  TransportType,
  UrlRedactionOptions,
} from '../core/enums.js';
export type { Instrumentation } from '../core/plugins/types.js';
export type { ICustomProperties, IResource, ITelemetryItem, Tags } from '../core/pipeline/item.js';
export type { IDeliveryStats } from '../core/pipeline/ledger.js';
export {
  type INotificationListener,
  type INotificationManager,
  type INotifiedItem,
  NotificationManager,
} from '../core/observers/notifications.js';
export { doPerf } from '../core/observers/perf/do-perf.js';
export { PerfEvent, PerfManager } from '../core/observers/perf/perf-manager.js';
export type * from '../core/observers/perf/types.js';
export type {
  IChannelControls,
  ILoadedPlugin,
  IPlugin,
  IProcessTelemetryContext,
  IProcessTelemetryUnloadContext,
  IProcessTelemetryUpdateContext,
  ITelemetryPlugin,
  ITelemetryPluginChain,
  ITelemetryUnloadState,
  ITelemetryUpdateState,
} from '../core/plugins/types.js';
export type { TelemetryInitializerFunction } from '../core/pipeline/initializers.js';
export * from '../trace/exports.js';
