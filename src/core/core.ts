import { allowAsyncContext } from '../context/flows.js';
import { enterSpan, runInNewSpan } from '../context/active-span.js';
import { NonRecordingSpan } from '../context/non-recording-span.js';
import type {
  IDistributedTraceContext,
  IOTelSpanOptions,
  IReadableSpan,
  ISpanScope,
  ITraceHost,
  ITraceProvider,
  SpanCallback,
  SpanParent,
} from '../context/span-types.js';
import { removeHook, type UnloadHook } from '../platform/callbacks.js';
import { epochNow } from '../platform/clock.js';
import { attempt, ignore, type Stop } from '../platform/guard.js';
import { startTimer, within } from '../platform/timers.js';
import { merged } from '../platform/values.js';
import type { Consent } from './config/options.js';
import type { IConfiguration } from './config/types.js';
import { createParts } from './create-parts.js';
import { ActiveStatus, SendRequestReason, TelemetryUnloadReason, TelemetryUpdateReason } from './enums.js';
import { DiagnosticLogger } from './observers/logger.js';
import type { INotificationListener, INotificationManager } from './observers/notifications.js';
import { doPerf } from './observers/perf/do-perf.js';
import { PerfManager } from './observers/perf/perf-manager.js';
import type { IPerfManager, IPerfManagerProvider } from './observers/perf/types.js';
import type { IDiagnosticLogger } from './observers/types.js';
import type { Parts } from './parts.js';
import { flushAll } from './pipeline/flush.js';
import { InitializerStep, type TelemetryInitializerFunction } from './pipeline/initializers.js';
import { Intake } from './pipeline/intake.js';
import type { ITelemetryItem } from './pipeline/item.js';
import type { IDeliveryStats } from './pipeline/ledger.js';
import { createRedactor } from './pipeline/redact.js';
import { RedactionStep } from './pipeline/redaction.js';
import { SamplingStep } from './pipeline/sampling.js';
import { isChannel, PluginChain } from './plugins/chain.js';
import { StepPlugin } from './plugins/plugin.js';
import type {
  AnyPlugin,
  IAppInsightsCore,
  IChannelControls,
  ILoadedPlugin,
  IPlugin,
  IProcessTelemetryContext,
  ITelemetryUnloadState,
} from './plugins/types.js';

/** Owns the parts of the SDK, wires them, and offers them as public methods. Every item passes `track`. */
export class Core implements ITraceHost, IPerfManagerProvider {
  logger: IDiagnosticLogger;
  /** @internal */
  readonly parts: Parts;
  private readonly ownLogger: DiagnosticLogger;
  private readonly chain: PluginChain;
  private readonly intake: Intake;
  private readonly initializers: InitializerStep;
  private provider?: { v: ITraceProvider };
  private isLoaded = false;
  private keyIsOptional = false;
  private unloading?: Promise<ITelemetryUnloadState>;
  private disallowAsyncContext?: Stop;

  constructor(config?: IConfiguration) {
    const parts = (this.parts = createParts(
      config,
      this,
      (item, reason) => this.intake.drop([item], reason),
      { get: (identifier) => this.chain.get(identifier), channels: () => this.getChannels() },
    ));
    this.logger = this.ownLogger = new DiagnosticLogger(parts);
    this.chain = new PluginChain(parts, this as Core as IAppInsightsCore);
    this.initializers = new InitializerStep(parts);
    this.intake = new Intake(
      parts,
      () => this.activeStatus() === ActiveStatus.Active,
      (item) => this.chain.first?.processTelemetry(item),
    );
    parts.connector.onConnect(() => this.intake.release());
    // Spans can be started before loading. Watching begins only then, since a watcher keeps the core alive.
    this.setAsyncContext(!parts.settings.get('disableAsyncContext'));
  }

  /** The app's own object. Assign to a key to change it. */
  get config(): IConfiguration {
    return this.parts.settings.values;
  }

  set config(config: IConfiguration) {
    this.parts.settings.use(config);
  }

  /** Starts the plugins and lets queued items through. Throws for a mistake in the set-up. */
  initialize(
    config: IConfiguration,
    extensions: AnyPlugin[] = [],
    logger?: IDiagnosticLogger,
    notifications?: INotificationManager,
  ): void {
    const { parts, chain } = this;
    if (this.isLoaded) throw new Error('Spanlight is already loaded.');
    this.config = config;
    if (logger) this.logger = logger;
    if (notifications) parts.observers.useNotifications(notifications);

    const plugins = extensions.concat(
      this.config.extensions ?? [],
      this.config.channels?.[0] ?? [],
      chain.early ?? [],
    );
    const channels = plugins.filter(isChannel);
    if (!channels.length)
      throw new Error('No channel is configured: add a plugin with a priority of 500 or more.');
    this.keyIsOptional = channels.some((channel) => channel.isStandalone);
    parts.connector.start(this.keyIsOptional);

    parts.lifetime.isUnloaded = false;
    parts.lifetime.loadedAt = epochNow();
    this.unloading = chain.early = undefined;
    this.followConfig();
    const steps = [this.initializers, new RedactionStep(parts), new SamplingStep(parts)];
    chain.add(plugins.concat(steps.map((step) => new StepPlugin(step))));
    this.isLoaded = true;
    this.intake.release();
  }

  /** Whether the core is loaded. */
  isInitialized(): boolean {
    return this.isLoaded;
  }

  /** 0 before loading, 1 without a usable connection, 2 when active, 3 while a promised setting is open. */
  activeStatus(): number {
    const { isPending, connection } = this.parts.connector;
    if (isPending) return ActiveStatus.Pending;
    if (!this.isLoaded) return ActiveStatus.None;
    // Items that waited for a key while telemetry was off would be sent once it is on.
    return connection || this.keyIsOptional || this.parts.settings.get('disableTelemetry')
      ? ActiveStatus.Active
      : ActiveStatus.Inactive;
  }

  /** Sends an item down the plugin chain. Before loading it is queued. */
  track(item: ITelemetryItem): void {
    // This runs for every item, where even making the callbacks for `doPerf` would show.
    attempt(this.parts.diagnostics.report, () =>
      this.getPerfMgr() ? this.trackMeasured(item) : this.intake.add(item),
    );
  }

  /** What became of the items so far, for the first channel or the one named. */
  getStats(channel?: string): IDeliveryStats {
    const { lifetime, connector } = this.parts;
    const total = this.intake.stats();
    const channels = lifetime.isUnloaded ? this.chain.lastChannels : this.getChannels();
    // Without a connection, the Application Insights channel is there but idle.
    const isMeant = ({ identifier, isStandalone }: IChannelControls): unknown =>
      channel ? identifier === channel : connector.connection || isStandalone;
    const counting = channels.filter((other) => other.addStats);
    (counting.filter(isMeant)[0] ?? (channel ? undefined : counting[0]))?.addStats!(total);
    return total;
  }

  /** `pending` holds telemetry in memory, `granted` lets it go, and `denied` drops it and purges what was stored. */
  setConsent(consent: Consent): void {
    this.updateCfg({ consent });
  }

  /** Merges `changes` into the config, or with `merge` false replaces it. Watchers and plugins hear at once. */
  updateCfg(changes: IConfiguration, merge = true): void {
    const { settings, diagnostics, connector, consent } = this.parts;
    attempt(diagnostics.report, () => {
      const oldCfg = merged(this.config);
      settings.change(changes, merge, connector.connection);
      // Before loading and after unloading, nothing watches the config.
      consent.look();
      const reason = TelemetryUpdateReason.ConfigurationChanged;
      this.chain.update({ reason, cfg: this.config, oldCfg, newConfig: changes, merge });
    });
  }

  /** Runs `handler` now, and again whenever a key that it read has changed. */
  onCfgChange(handler: (details: { cfg: IConfiguration }) => void): { rm(): void } {
    return { rm: this.parts.settings.watch(() => handler({ cfg: this.config })) };
  }

  /** The initializer sees each item before it is sent. Returning false drops the item. */
  addTelemetryInitializer(initializer: TelemetryInitializerFunction): { remove(): void } {
    return { remove: this.initializers.initializers.add(initializer) };
  }

  /** Finds a loaded plugin by its identifier. */
  getPlugin<T = IPlugin>(identifier: string): ILoadedPlugin<T> {
    // The Application Insights SDK types its null away, and programs written for it rely on that.
    return this.chain.find<T>(identifier)!;
  }

  /** Adds a plugin. One with the same identifier stays unless `replace` is set. */
  addPlugin(plugin: AnyPlugin, replace?: boolean, isAsync = true, done?: (added?: boolean) => void): void {
    this.chain.offer(plugin, replace, isAsync, (added) => this.callBack(done, added));
  }

  /** The loaded plugins that send telemetry. */
  getChannels(): IChannelControls[] {
    return this.chain.channels();
  }

  /** A processing context that starts at the first plugin. */
  getProcessTelContext(): IProcessTelemetryContext {
    return this.chain.newContext();
  }

  /** The manager that calls the notification listeners. */
  getNotifyMgr(): INotificationManager {
    return this.parts.observers.getNotifyMgr();
  }

  /** The listener hears what becomes of items, and of diagnostics and perf events. */
  addNotificationListener(listener: INotificationListener): void {
    this.getNotifyMgr().addNotificationListener(listener);
  }

  /** Undoes `addNotificationListener`. */
  removeNotificationListener(listener: INotificationListener): void {
    this.getNotifyMgr().removeNotificationListener(listener);
  }

  /** The perf manager, if there is one. */
  getPerfMgr(): IPerfManager | null {
    return this.parts.observers.getPerfMgr();
  }

  /** Uses the app's own perf manager, whatever `enablePerfMgr` says. Null takes it away again. */
  setPerfMgr(manager: IPerfManager | null | undefined): void {
    this.parts.observers.setPerfMgr(manager);
  }

  /** The active span's context, or else the page's. */
  getTraceCtx(): IDistributedTraceContext {
    return this.getActiveSpan()?.spanContext() ?? this.parts.tracing.pageTrace();
  }

  /** Replaces the page's trace context. */
  setTraceCtx(context: IDistributedTraceContext | null | undefined): void {
    this.parts.tracing.setPageTrace(context);
  }

  /** The provider that makes spans. */
  getTraceProvider(): ITraceProvider | null {
    return this.provider?.v ?? null;
  }

  /** Replaces the provider that makes spans with `provider.v`. */
  setTraceProvider(provider: { v: ITraceProvider }): void {
    this.provider = provider;
  }

  /** Starts a span without making it active. Null if the core has no trace provider. */
  startSpan(name: string, options?: IOTelSpanOptions, parent?: SpanParent): IReadableSpan | null {
    const { report } = this.parts.diagnostics;
    return attempt(report, () => this.getTraceProvider()?.createSpan(name, options, parent)) ?? null;
  }

  /** Runs `callback` with a new active span, and ends the span when the callback has finished. */
  startActiveSpan<T>(name: string, callback: SpanCallback<T>): T;
  startActiveSpan<T>(name: string, options: IOTelSpanOptions | undefined, callback: SpanCallback<T>): T;
  startActiveSpan<T>(
    name: string,
    options: IOTelSpanOptions | undefined,
    parent: SpanParent | undefined,
    callback: SpanCallback<T>,
  ): T;
  startActiveSpan(name: string, ...rest: unknown[]): unknown {
    return runInNewSpan(this, this, name, rest);
  }

  /** The active span, or null. With `orPage`, a non-recording span for the page's trace stands in for null. */
  getActiveSpan(orPage?: boolean): IReadableSpan | null {
    const { tracing } = this.parts;
    return tracing.activeSpan() ?? (orPage ? new NonRecordingSpan(tracing.pageTrace()) : null);
  }

  /** Makes `span` active, or none if it is null, until `restore()` is called on the result. */
  setActiveSpan(span: IReadableSpan | null | undefined): ISpanScope {
    return enterSpan(this, span);
  }

  /** Has hooks removed when the core unloads. */
  addUnloadHook(hooks: UnloadHook | UnloadHook[]): void {
    for (const hook of ([] as UnloadHook[]).concat(hooks))
      this.parts.lifetime.onUnload(() => removeHook(hook));
  }

  /** Sends all that is held. Settles after the replies, with whether all was delivered, and never rejects. */
  flush(
    isAsync = true,
    done?: (complete?: boolean) => void,
    reason: number = SendRequestReason.NormalSchedule,
    timeoutMs = 10000,
  ): Promise<boolean> {
    const { connector, diagnostics } = this.parts;
    this.ownLogger.sendQueue();
    const start = (): Promise<boolean> => {
      const isAllIn = this.intake.isEmpty;
      return flushAll(this.parts, isAsync, reason).then((delivered) => delivered && isAllIn);
    };
    const flushed = connector.isPending ? connector.settled().then(start) : start();
    return within(timeoutMs, flushed, false, diagnostics.report).then((complete) => {
      this.getNotifyMgr().deliverPending?.();
      this.callBack(done, complete);
      return complete;
    });
  }

  /** Flushes, tears the plugins down and removes all that the SDK added to the page. */
  unload(
    isAsync = true,
    done?: (state: ITelemetryUnloadState) => void,
    timeoutMs = 5000,
  ): Promise<ITelemetryUnloadState> {
    const state = { reason: TelemetryUnloadReason.SdkUnload, isAsync, flushComplete: false };
    if (this.unloading) {
      void this.unloading.then((earlier) => this.callBack(done, earlier));
      return this.unloading;
    }

    return (this.unloading = new Promise((resolve) => {
      const tearDown = (complete?: boolean): void => {
        state.flushComplete = !!complete;
        let hurry: Stop = ignore;
        const stopTimer = startTimer(() => hurry(), timeoutMs, this.parts.diagnostics.report, true);
        hurry = this.chain.teardown(state, () => {
          stopTimer();
          this.finishUnloading(isAsync);
          this.callBack(done, state);
          resolve(state);
        });
      };
      void this.flush(isAsync, isAsync ? tearDown : undefined, SendRequestReason.SdkUnload, timeoutMs);
      if (!isAsync) tearDown();
    }));
  }

  private callBack<T>(done: ((result: T) => void) | undefined, result: T): void {
    attempt(this.parts.diagnostics.reportCallback, () => done?.(result));
  }

  private trackMeasured(item: ITelemetryItem): void {
    doPerf(
      this,
      () => 'AppInsightsCore:track',
      () => this.intake.add(item),
      () => ({ item }),
      !(item as { sync?: boolean })?.sync,
    );
  }

  private finishUnloading(isAsync: boolean): void {
    const { lifetime, connector, diagnostics } = this.parts;
    this.isLoaded = false;
    lifetime.isUnloaded = true;
    connector.stop();
    this.initializers.initializers.take();
    this.setAsyncContext(false);
    for (const cleanUp of lifetime.cleanUps.take()) attempt(diagnostics.reportCallback, cleanUp);
    this.ownLogger.sendQueue();
    this.intake.release();
    this.getNotifyMgr().unload?.(isAsync);
  }

  private followConfig(): void {
    const { settings, consent, redaction, observers } = this.parts;
    settings.watch(() => this.setAsyncContext(!settings.get('disableAsyncContext')));
    settings.watch(() => (redaction.redact = createRedactor(this.config)));
    consent.follow();
    settings.watch(() => this.intake.release());
    settings.watch(() => {
      const { enablePerfMgr, createPerfMgr } = this.config;
      const notifications = this.getNotifyMgr();
      observers.configuredPerfManager = enablePerfMgr
        ? (createPerfMgr?.(this as Core as IAppInsightsCore, notifications) ?? new PerfManager(notifications))
        : undefined;
    });
  }

  private setAsyncContext(isAllowed: boolean): void {
    const disallow = this.disallowAsyncContext;
    this.disallowAsyncContext = isAllowed ? allowAsyncContext() : undefined;
    disallow?.();
  }
}
