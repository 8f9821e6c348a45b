// What `spanlight` and `spanlight/lite` both export.

export type { IEventTelemetry, IMetricTelemetry, ITraceTelemetry } from '../collectors/telemetry-types.js';
export { BaseTelemetryPlugin } from '../core/base-telemetry-plugin.js';
export type {
  Consent,
  IConfig,
  IConfiguration,
  IPayloadData,
  ISenderConfig,
  IStorageBuffer,
  IXHROverride,
  OnCompleteCallback,
} from '../core/config-types.js';
export type { IDiagnostic, IDiagnosticLogger } from '../core/diagnostics.js';
export { DiagnosticCode, EventsDiscardedReason, LoggingSeverity, SeverityLevel } from '../core/enums.js';
export type { Instrumentation } from '../core/instrumentation.js';
export type { ICustomProperties, IResource, ITelemetryItem, Tags } from '../core/item.js';
export type { IDeliveryStats } from '../core/ledger.js';
export {
  type INotificationListener,
  type INotificationManager,
  type INotifiedItem,
  NotificationManager,
} from '../core/notifications.js';
export { doPerf } from '../core/perf/do-perf.js';
export { PerfEvent, PerfManager } from '../core/perf/perf-manager.js';
export type * from '../core/perf/types.js';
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
} from '../core/plugin-types.js';
export type { TelemetryInitializerFunction } from '../core/plugins/initializers.js';
export * from '../trace/exports.js';
