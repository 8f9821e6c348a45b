import { Sender } from '../channels/app-insights/sender.js';
import type { IEventTelemetry, IMetricTelemetry, ITraceTelemetry } from '../collectors/telemetry-types.js';
import { trackNamed } from '../collectors/track.js';
import { activeContext, bindToContext } from '../context/active.js';
import { runInNewSpan } from '../context/active-span.js';
import type {
  IDistributedTraceContext,
  IOTelApi,
  IOTelSpanOptions,
  IReadableSpan,
  ISpanScope,
  ITraceApi,
  ITraceHost,
  ITraceProvider,
  SpanCallback,
  SpanParent,
} from '../context/span-types.js';
import type { Consent } from '../core/config/options.js';
import type { IConfiguration } from '../core/config/types.js';
import type { Core } from '../core/core.js';
import type { IDiagnosticLogger } from '../core/observers/types.js';
import { install } from '../core/plugins/instrumentation.js';
import type { Instrumentation } from '../core/plugins/types.js';
import type { ICustomProperties } from '../core/pipeline/item.js';
import type { IDeliveryStats } from '../core/pipeline/ledger.js';
import type { INotificationManager } from '../core/observers/notifications.js';
import { doPerf } from '../core/observers/perf/do-perf.js';
import type { IPerfManager, IPerfManagerProvider } from '../core/observers/perf/types.js';
import type { AnyPlugin, ILoadedPlugin, IPlugin, ITelemetryUnloadState } from '../core/plugins/types.js';
import type { TelemetryInitializerFunction } from '../core/pipeline/initializers.js';
import { attempt, ignore } from '../platform/guard.js';
import { TraceProvider } from '../trace/provider.js';

/** What `spanlight` and `spanlight/lite` have in common. Every member works before `loadAppInsights()` too. */
export abstract class BaseApplicationInsights<C extends Core> implements ITraceHost, IPerfManagerProvider {
  readonly otelApi: IOTelApi;
  readonly trace: ITraceApi;
  /** @internal The plugins that come before the sender. */
  protected readonly plugins: AnyPlugin[] = [];
  private readonly sender = new Sender();
  private readonly provider: TraceProvider;

  protected constructor(readonly core: C) {
    this.provider = new TraceProvider(core, core.parts);
    core.setTraceProvider({ v: this.provider });
    this.otelApi = Object.assign(this.provider.api, { host: this });
    this.trace = this.otelApi.trace;
  }

  /** The app's own config object. Assign to a key to change it. */
  get config(): IConfiguration {
    return this.core.config;
  }

  /** Starts collecting and sending. Throws if the connection settings are unusable, or if it is loaded already. */
  loadAppInsights(
    _legacyMode?: boolean,
    logger?: IDiagnosticLogger,
    notifications?: INotificationManager,
  ): this {
    const { core } = this;
    doPerf(
      core,
      () => 'AISKU.loadAppInsights',
      () => {
        core.initialize(core.config, this.plugins.concat(this.sender), logger, notifications);
        this.provider.start();
        for (const instrumentation of core.config.instrumentations ?? []) install(core, instrumentation);
      },
    );
    return this;
  }

  /** Numbers in `customProperties` become measurements, the rest properties. */
  trackEvent(event: IEventTelemetry, customProperties?: ICustomProperties): void {
    trackNamed(this.core.parts, 'Event', event, customProperties);
  }

  /** Tracks a log message. */
  trackTrace(trace: ITraceTelemetry, customProperties?: ICustomProperties): void {
    trackNamed(this.core.parts, 'Message', trace, customProperties);
  }

  /** Tracks one value, or a summary of `sampleCount` values. */
  trackMetric(metric: IMetricTelemetry, customProperties?: ICustomProperties): void {
    trackNamed(this.core.parts, 'Metric', metric, customProperties);
  }

  /** Starts a span without making it active. With a callback, it is `startActiveSpan`. */
  startSpan(name: string, options?: IOTelSpanOptions, parent?: SpanParent): IReadableSpan;
  startSpan<T>(name: string, callback: SpanCallback<T>): T;
  startSpan<T>(name: string, options: IOTelSpanOptions | undefined, callback: SpanCallback<T>): T;
  startSpan(name: string, options?: unknown, parent?: unknown): unknown {
    if (typeof options === 'function') return runInNewSpan(this.core, this.core, name, [options]);
    if (typeof parent === 'function') return runInNewSpan(this.core, this.core, name, [options, parent]);
    return this.core.startSpan(name, options as IOTelSpanOptions, parent as SpanParent);
  }

  /**
   * Runs `callback` with a new active span. The span ends when the callback returns or its promise
   * settles. A throw or a rejection is recorded, sets the status and goes on to the caller.
   */
  startActiveSpan<T>(name: string, callback: SpanCallback<T>): T;
  startActiveSpan<T>(name: string, options: IOTelSpanOptions | undefined, callback: SpanCallback<T>): T;
  startActiveSpan<T>(
    name: string,
    options: IOTelSpanOptions | undefined,
    parent: SpanParent | undefined,
    callback: SpanCallback<T>,
  ): T;
  startActiveSpan(name: string, ...rest: unknown[]): unknown {
    return runInNewSpan(this.core, this.core, name, rest);
  }

  /** The active span, or null. With `orPage`, a non-recording span for the page's trace stands in for null. */
  getActiveSpan(orPage?: boolean): IReadableSpan | null {
    return this.core.getActiveSpan(orPage);
  }

  /** Makes `span` active, or none if it is null, until `restore()` is called on the result. */
  setActiveSpan(span: IReadableSpan | null | undefined): ISpanScope {
    return this.core.setActiveSpan(span);
  }

  /** A function that runs `callback` under the span that is active now, whoever calls it and whenever. */
  wrapWithCorrelationContext<F extends (...args: never[]) => unknown>(callback: F): F {
    return typeof callback === 'function' ? bindToContext(activeContext(), callback) : callback;
  }

  /** The active span's context, or else the page's. */
  getTraceCtx(): IDistributedTraceContext {
    return this.core.getTraceCtx();
  }

  /** Replaces the page's trace context. */
  setTraceCtx(context: IDistributedTraceContext | null | undefined): void {
    this.core.setTraceCtx(context);
  }

  /** The provider that makes spans. */
  getTraceProvider(): ITraceProvider | null {
    return this.core.getTraceProvider();
  }

  /** Replaces the provider that makes spans with `provider.v`. */
  setTraceProvider(provider: { v: ITraceProvider }): void {
    this.core.setTraceProvider(provider);
  }

  /** The initializer sees each item before it is sent, and may change it. Returning false drops the item. */
  addTelemetryInitializer(initializer: TelemetryInitializerFunction): { remove(): void } {
    return this.core.addTelemetryInitializer(initializer);
  }

  /** Installs an instrumentation, unless it is not available here or is installed already. */
  addInstrumentation<Options>(
    instrumentation: Instrumentation<Options>,
    options?: Options,
  ): { isInstalled: boolean; stop(): void } {
    const stop = install(this.core, instrumentation, options);
    return { isInstalled: !!stop, stop: stop ?? ignore };
  }

  /** Finds a loaded plugin by its identifier. */
  getPlugin<T = IPlugin>(identifier: string): ILoadedPlugin<T> {
    return this.core.getPlugin<T>(identifier);
  }

  /** Adds a plugin. One with the same identifier stays unless `replace` is set. */
  addPlugin(plugin: AnyPlugin, replace?: boolean, isAsync?: boolean, done?: (added?: boolean) => void): void {
    this.core.addPlugin(plugin, replace, isAsync, done);
  }

  /** The channel that sends to Application Insights. */
  getSender(): Sender {
    return this.sender;
  }

  /** Merges `changes` into the config, or with `merge` false replaces it. */
  updateCfg(changes: IConfiguration, merge?: boolean): void {
    this.core.updateCfg(changes, merge);
  }

  /** Runs `handler` now, and again whenever a key that it read has changed. */
  onCfgChange(handler: (details: { cfg: IConfiguration }) => void): { rm(): void } {
    return this.core.onCfgChange(handler);
  }

  /** `pending` holds telemetry in memory, `granted` lets it go, and `denied` drops it and purges what was stored. */
  setConsent(consent: Consent): void {
    this.core.setConsent(consent);
  }

  /** What became of the items so far, for the first channel or the one named. */
  getStats(channel?: string): IDeliveryStats {
    return this.core.getStats(channel);
  }

  /** The perf manager, if there is one. */
  getPerfMgr(): IPerfManager | null {
    return this.core.getPerfMgr();
  }

  /** Sets the perf manager, which wins over the one that `enablePerfMgr` makes. */
  setPerfMgr(manager: IPerfManager | null | undefined): void {
    this.core.setPerfMgr(manager);
  }

  /** Sends all that is held. Settles after the replies, with whether all was delivered, and never rejects. */
  flush(isAsync = true, done?: (complete?: boolean) => void): Promise<boolean> {
    return doPerf(
      this.core,
      () => 'AISKU.flush',
      () => this.core.flush(isAsync, done),
      undefined,
      isAsync,
    );
  }

  /** Does now what is done when the page is hidden: sends what may outlive the page, and stores the rest. */
  onunloadFlush(isAsync?: boolean): void;
  onunloadFlush(): void {
    for (const channel of this.core.getChannels())
      attempt(this.core.parts.diagnostics.report, () => channel.onunloadFlush?.());
  }

  /** Flushes, then removes all that the SDK added to the page. */
  unload(
    isAsync?: boolean,
    done?: (state: ITelemetryUnloadState) => void,
    timeoutMs?: number,
  ): Promise<ITelemetryUnloadState> {
    return this.core.unload(isAsync, done, timeoutMs);
  }
}
