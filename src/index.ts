export * from './sdk/common-exports.js';
export {
  ApplicationInsights,
  ApplicationInsightsContainer,
  type Snippet,
} from './sdk/application-insights.js';

export { Sender } from './channels/app-insights/sender.js';
export { AnalyticsPlugin as ApplicationAnalytics } from './collectors/analytics/analytics-plugin.js';
export { errorInstrumentation, rejectionInstrumentation } from './collectors/analytics/errors.js';
export { PropertiesPlugin } from './collectors/context/properties-plugin.js';
export type { ITelemetryContext } from './collectors/context/types.js';
export { DependenciesPlugin } from './collectors/requests/dependencies-plugin.js';
export { nameGraphQLRequest } from './collectors/requests/graphql.js';
export { fetchInstrumentation, xhrInstrumentation } from './collectors/requests/instrumentations.js';
export type { IOutgoingRequest } from './core/config/options.js';
export type {
  DependencyInitializerFunction,
  DependencyListenerFunction,
  IDependencyInitializerDetails,
  IDependencyListenerDetails,
} from './collectors/requests/types.js';
export type { AdapterReport, IAdapterHost, IErrorReport, IRouteReport } from './collectors/routes/reports.js';
export type {
  IAutoExceptionTelemetry,
  IDependencyTelemetry,
  IExceptionTelemetry,
  IPageViewPerformanceTelemetry,
  IPageViewTelemetry,
} from './collectors/telemetry-types.js';
export { AppInsightsCore } from './core/app-insights-core.js';
export type { IAppInsightsCore } from './core/plugins/types.js';
export type { IAnalyticsConfig, ICookieMgrConfig } from './core/config/options.js';
export type { ICookieMgr } from './core/cookies.js';
export {
  DistributedTracingModes,
  eRouteTraceStrategy,
  eTraceHeadersMode,
  EventPersistence,
} from './core/enums.js';
export {
  createRouteTracker,
  type IRouteDetails,
  type IRouteTracker,
} from './integrations/frameworks/route-tracker.js';

// Further names of `@microsoft/applicationinsights-web`.
export { OTelSpanKind as eOTelSpanKind } from './context/span-types.js';
export { LoggingSeverity as eLoggingSeverity, SeverityLevel as eSeverityLevel } from './core/enums.js';
export { CfgSyncPlugin } from './sdk/compat/cfg-sync-plugin.js';
export { Event, Exception, Metric, PageView, PageViewPerformance, Trace } from './sdk/compat/data-classes.js';
export { _eInternalMessageId } from './sdk/compat/message-ids.js';
export type * from './sdk/compat/types.js';
