import { AnalyticsPlugin } from '../collectors/analytics/analytics-plugin.js';
import { joinServerTrace, mutableTraceState } from '../collectors/context/page-trace.js';
import { PropertiesPlugin } from '../collectors/context/properties-plugin.js';
import type { ITelemetryContext } from '../collectors/context/types.js';
import { DependenciesPlugin } from '../collectors/requests/dependencies-plugin.js';
import type {
  DependencyInitializerFunction,
  DependencyListenerFunction,
} from '../collectors/requests/types.js';
import type { AdapterReport } from '../collectors/routes/reports.js';
import type {
  IAutoExceptionTelemetry,
  IDependencyTelemetry,
  IEventTelemetry,
  IExceptionTelemetry,
  IMetricTelemetry,
  IPageViewPerformanceTelemetry,
  IPageViewTelemetry,
  ITraceTelemetry,
} from '../collectors/telemetry-types.js';
import type { IDistributedTraceContext, ITraceState } from '../context/span-types.js';
import { AppInsightsCore } from '../core/app-insights-core.js';
import type { IConfiguration } from '../core/config/types.js';
import type { ICookieMgr } from '../core/cookies.js';
import type { ICustomProperties } from '../core/pipeline/item.js';
import { BaseApplicationInsights } from './base.js';
import { CfgSyncPlugin } from './compat/cfg-sync-plugin.js';

/** The argument of the constructor. A script-tag loader adds the rest to `config`. */
export interface Snippet {
  config: IConfiguration;
  /** Calls that were made before the script arrived. */
  queue?: (() => void)[];
  /** The loader's version. */
  sv?: string;
  version?: number;
}

/** The whole SDK: tracing, every `track*` call, automatic collection, users and sessions. */
export class ApplicationInsights extends BaseApplicationInsights<AppInsightsCore> {
  readonly appInsights = new AnalyticsPlugin();
  /** The user, session, device and application that every item carries. */
  readonly context: ITelemetryContext;
  private readonly dependencies = new DependenciesPlugin();

  constructor(readonly snippet: Snippet) {
    super(new AppInsightsCore(snippet?.config));
    const properties = new PropertiesPlugin();
    // They take calls before they are loaded.
    properties.core = this.dependencies.core = this.appInsights.core = this.core;
    this.plugins.push(properties, this.dependencies, this.appInsights, new CfgSyncPlugin());
    this.context = properties.context;
    joinServerTrace(properties);
  }

  // These three go through the analytics plugin, where Microsoft's debug plugin and apps' spies watch for them.

  /** Numbers in `customProperties` become measurements, the rest properties. */
  override trackEvent(event: IEventTelemetry, customProperties?: ICustomProperties): void {
    this.appInsights.trackEvent(event, customProperties);
  }

  /** Tracks a log message. */
  override trackTrace(trace: ITraceTelemetry, customProperties?: ICustomProperties): void {
    this.appInsights.trackTrace(trace, customProperties);
  }

  /** Tracks one value, or a summary of `sampleCount` values. */
  override trackMetric(metric: IMetricTelemetry, customProperties?: ICustomProperties): void {
    this.appInsights.trackMetric(metric, customProperties);
  }

  /** Without `properties.duration`, the first view waits for the page to load and reports how long that took. */
  trackPageView(view?: IPageViewTelemetry, customProperties?: ICustomProperties): void {
    this.appInsights.trackPageView(view, customProperties);
  }

  /** Tracks the phases of the page's load. The first page view does this by itself. */
  trackPageViewPerformance(
    timing: IPageViewPerformanceTelemetry,
    customProperties?: ICustomProperties,
  ): void {
    this.appInsights.trackPageViewPerformance(timing, customProperties);
  }

  /** Tracks any thrown value, with its stack and its chain of causes. */
  trackException(exception: IExceptionTelemetry, customProperties?: ICustomProperties): void {
    this.appInsights.trackException(exception, customProperties);
  }

  /** Tracks an uncaught error that the app's own `window.onerror` has seen. */
  _onerror(details: IAutoExceptionTelemetry): void {
    this.appInsights._onerror(details);
  }

  /** The one way in for framework adapters. Apps use an adapter, or `createRouteTracker`. */
  reportFromAdapter(report: AdapterReport): void {
    this.appInsights.takeReport(report);
  }

  /** Tracks a call to another service that is not collected automatically. */
  trackDependencyData(dependency: IDependencyTelemetry): void {
    this.dependencies.trackDependencyData(dependency);
  }

  /** Starts timing an event, which `stopTrackEvent` tracks under the same name. */
  startTrackEvent(name?: string): void {
    this.appInsights.startTrackEvent(name);
  }

  /** Tracks the event, with the milliseconds since `startTrackEvent` as the property `duration`. */
  stopTrackEvent(name: string, properties?: ICustomProperties, measurements?: Record<string, number>): void {
    this.appInsights.stopTrackEvent(name, properties, measurements);
  }

  /** Starts timing a page view. The name is the document's title by default. */
  startTrackPage(name?: string): void {
    this.appInsights.startTrackPage(name);
  }

  /** Tracks a page view that lasted from `startTrackPage` until now. */
  stopTrackPage(
    name?: string,
    url?: string,
    properties?: ICustomProperties,
    measurements?: Record<string, number>,
  ): void {
    this.appInsights.stopTrackPage(name, url, properties, measurements);
  }

  /** Replaces the earlier user. An id that is not text signs that user out, with a diagnostic. */
  setAuthenticatedUserContext(authenticatedId: string, accountId?: string, storeInCookie?: boolean): void {
    this.context.user.setAuthenticatedUserContext(authenticatedId, accountId, storeInCookie);
  }

  /** Signs the user out, and deletes the cookie that holds the sign-in. */
  clearAuthenticatedUserContext(): void {
    this.context.user.clearAuthenticatedUserContext();
  }

  /** The listener sees each fetch and XHR before it is sent. Returning false leaves the correlation headers out. */
  addDependencyListener(listener: DependencyListenerFunction): { remove(): void } {
    return this.dependencies.addDependencyListener(listener);
  }

  /** The initializer sees each dependency before it is tracked. Returning false drops it. */
  addDependencyInitializer(initializer: DependencyInitializerFunction): { remove(): void } {
    return this.dependencies.addDependencyInitializer(initializer);
  }

  /** The active span's context, or else the page's. Its `traceState` changes in place. */
  override getTraceCtx(): IDistributedTraceContext & { traceState: ITraceState } {
    const context = super.getTraceCtx();
    context.traceState ??= mutableTraceState();
    return context as typeof context & { traceState: ITraceState };
  }

  /** The object through which the SDK reads and writes cookies. */
  getCookieMgr(): ICookieMgr {
    return this.core.getCookieMgr();
  }

  /** Has `handler` called at unload. */
  addUnloadCb(handler: Parameters<AppInsightsCore['addUnloadCb']>[0]): void {
    this.core.addUnloadCb(handler);
  }

  /** A name under which Microsoft's plugins group their event listeners. */
  evtNamespace(): string {
    return this.core.evtNamespace();
  }

  /** Diagnostics are sent when they arise, so there is nothing to poll. */
  pollInternalLogs(): void {}

  /** Exists for code that was written for the Application Insights SDK. */
  stopPollingInternalLogs(): void {}
}

/** Creates and loads an instance in one step. */
export class ApplicationInsightsContainer {
  /** Gives a new instance that is already loaded. */
  static getAppInsights(snippet: Snippet): ApplicationInsights;
  static getAppInsights(snippet: Snippet, version: number): ApplicationInsights;
  static getAppInsights(snippet: Snippet): ApplicationInsights {
    return new ApplicationInsights(snippet).loadAppInsights();
  }
}
