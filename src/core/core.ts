import type { ISpanContext } from '../context/span-types.js';
import { attempt, ignore, type Stop } from '../platform/guard.js';
import { startTimer, within } from '../platform/timers.js';
import { merged } from '../platform/values.js';
import type { Consent, IConfiguration } from './config/types.js';
import type { Connection } from './config/connection-string.js';
import { Connector } from './config/connector.js';
import { DiagnosticLogger, type IDiagnosticLogger } from './observers/diagnostics.js';
import {
  DiagnosticCode,
  type DiscardReasonName,
  SendRequestReason,
  TelemetryUnloadReason,
  TelemetryUpdateReason,
} from './enums.js';
import { flushAll, type FlushHook } from './flush.js';
import { Callbacks } from '../platform/callbacks.js';
import { Intake } from './pipeline/intake.js';
import type { ICustomProperties, ITelemetryItem } from './pipeline/item.js';
import type { IDeliveryStats } from './pipeline/ledger.js';
import type { INotificationManager } from './observers/notifications.js';
import { doPerf } from './observers/perf/do-perf.js';
import { isChannel, PluginChain } from './plugins/chain.js';
import { PluginContext } from './plugins/context.js';
import type {
  AnyPlugin,
  IChannelControls,
  ILoadedPlugin,
  IPlugin,
  IProcessTelemetryContext,
  ITelemetryUnloadState,
} from './plugins/types.js';
import { InitializerPlugin, type TelemetryInitializerFunction } from './pipeline/initializers.js';
import { RedactionPlugin } from './pipeline/redaction.js';
import { SamplingPlugin } from './pipeline/sampling.js';
import { createRedactor, type Redactor } from './pipeline/redact.js';
import { WatchedHost } from './watched-host.js';

/** Ties the config, the plugin chain, notifications and the perf manager together. Every item passes `track`. */
export class Core extends WatchedHost {
  logger: IDiagnosticLogger;
  /** @internal */
  redact: Redactor = createRedactor({});
  /** @internal */
  isUnloaded = false;

  private readonly ownLogger = new DiagnosticLogger(this);
  private readonly chain = new PluginChain(this);
  private readonly initializers = new InitializerPlugin();
  private readonly flushHooks = new Callbacks<FlushHook>();
  private readonly connectHooks = new Callbacks<() => void>();
  private readonly connector = new Connector(this, () => {
    for (const hook of this.connectHooks.all) attempt(this.report, hook);
    this.intake.release();
  });
  private readonly intake = new Intake(
    this,
    () => this.isLoaded && (!!this.connection || (this.keyIsOptional && !this.connector.isPending)),
    (item) => this.chain.first?.processTelemetry(item),
  );
  private isLoaded = false;
  private keyIsOptional = false;
  private unloading?: Promise<ITelemetryUnloadState>;

  constructor(config?: IConfiguration) {
    super();
    this.logger = this.ownLogger;
    this.useConfig(config);
  }

  /** @internal */
  get connection(): Connection | undefined {
    return this.connector.connection;
  }

  /** Starts the plugins and lets queued items through. Throws for a mistake in the set-up. */
  initialize(
    config: IConfiguration,
    extensions: AnyPlugin[] = [],
    logger?: IDiagnosticLogger,
    notifications?: INotificationManager,
  ): void {
    if (this.isLoaded) throw new Error('Spanlight is already loaded.');
    this.useConfig(config);
    this.logger = logger ?? this.logger;
    if (notifications) this.useNotifications(notifications);

    const plugins = extensions.concat(
      this.config.extensions ?? [],
      this.config.channels?.[0] ?? [],
      this.chain.early,
    );
    const channels = plugins.filter(isChannel);
    if (!channels.length)
      throw new Error('No channel is configured: add a plugin with a priority of 500 or more.');
    this.keyIsOptional = channels.some((channel) => channel.isStandalone);
    this.connector.start(this.keyIsOptional);

    this.isUnloaded = false;
    this.unloading = undefined;
    this.chain.early = [];
    this.followConfig();
    this.followPerfConfig(this);
    this.chain.add(plugins.concat(this.initializers, new RedactionPlugin(), new SamplingPlugin()));
    this.isLoaded = true;
    this.intake.release();
  }

  isInitialized(): boolean {
    return this.isLoaded;
  }

  /** 0 before loading, 1 without a usable connection, 2 when active, 3 while a promised setting is open. */
  activeStatus(): number {
    if (this.connector.isPending) return 3;
    if (!this.isLoaded) return 0;
    return this.connection || this.keyIsOptional ? 2 : 1;
  }

  /** Sends an item down the plugin chain. Before loading it is queued. */
  track(item: ITelemetryItem): void {
    // This runs for every item, where even making the callbacks for `doPerf` would show.
    attempt(this.report, () => (this.getPerfMgr() ? this.trackMeasured(item) : this.intake.add(item)));
  }

  /** @internal The `ext.trace` of an item under `parent`, by default the active span or the page. */
  traceOfItem({ traceId, spanId, traceFlags }: ISpanContext = this.getTraceCtx()): ICustomProperties {
    return {
      traceID: traceId,
      parentID: spanId || undefined,
      traceFlags,
      name: this.getPageTraceCtx().pageName,
    };
  }

  /** @internal Accounts for an item that will reach no channel. Gives false, for a plugin to return. */
  drop(item: ITelemetryItem, reason: DiscardReasonName): false {
    this.intake.drop([item], reason);
    return false;
  }

  /** What became of the items so far, for the first channel or the one named. */
  getStats(channel?: string): IDeliveryStats {
    const total = this.intake.stats();
    const channels = this.isUnloaded ? this.chain.lastChannels : this.getChannels();
    // Without a connection, the Application Insights channel is there but idle.
    const isMeant = ({ identifier, isStandalone }: IChannelControls): unknown =>
      channel ? identifier === channel : this.connection || isStandalone;
    channels.filter((other) => other.addStats && isMeant(other))[0]?.addStats!(total);
    return total;
  }

  /** `pending` holds telemetry in memory, `granted` lets it go, and `denied` drops it and purges what was stored. */
  setConsent(consent: Consent): void {
    this.updateCfg({ consent });
  }

  /** Merges `changes` into the config, or with `merge` false replaces it. Watchers and plugins hear at once. */
  updateCfg(changes: IConfiguration, merge = true): void {
    attempt(this.report, () => {
      const oldCfg = merged(this.config);
      this.changeConfig(changes, merge, this.connection);
      this.chain.update({
        reason: TelemetryUpdateReason.ConfigurationChanged,
        cfg: this.config,
        oldCfg,
        newConfig: changes,
        merge,
      });
    });
  }

  addTelemetryInitializer(initializer: TelemetryInitializerFunction): { remove(): void } {
    return { remove: this.initializers.initializers.add(initializer) };
  }

  getPlugin<T = IPlugin>(identifier: string): ILoadedPlugin<T> {
    // The Application Insights SDK types its null away, and programs written for it rely on that.
    return this.chain.find<T>(identifier)!;
  }

  /** Adds a plugin. One with the same identifier stays unless `replace` is set. */
  addPlugin(plugin: AnyPlugin, replace?: boolean, isAsync = true, done?: (added?: boolean) => void): void {
    this.chain.offer(plugin, replace, isAsync, (added) => attempt(this.reportCallback, () => done?.(added)));
  }

  getChannels(): IChannelControls[] {
    return this.chain.channels();
  }

  getProcessTelContext(): IProcessTelemetryContext {
    return new PluginContext(this, this.chain.first);
  }

  /** @internal Has `hook` run whenever the connection has changed, until the result is called. */
  onConnect(hook: () => void): Stop {
    return this.connectHooks.add(hook);
  }

  /** @internal Has `hook` run at the start of each flush, until the result is called. */
  onFlush(hook: FlushHook): Stop {
    return this.flushHooks.add(hook);
  }

  /** Sends all that is held. Settles after the replies, with whether all was delivered, and never rejects. */
  flush(
    isAsync = true,
    done?: (complete?: boolean) => void,
    reason: number = SendRequestReason.NormalSchedule,
    timeoutMs = 10000,
  ): Promise<boolean> {
    this.ownLogger.sendQueue();
    const start = (): Promise<boolean> => flushAll(this, this.flushHooks.all, isAsync, reason);
    const flushed = this.connector.isPending
      ? new Promise<void>((resolve) => this.onceConnected(resolve)).then(start)
      : start();
    return within(timeoutMs, flushed, false, this.report).then((delivered) => {
      const complete = delivered && this.intake.isEmpty;
      this.getNotifyMgr().deliverPending?.();
      attempt(this.reportCallback, () => done?.(complete));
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
      void this.unloading.then((earlier) => attempt(this.reportCallback, () => done?.(earlier)));
      return this.unloading;
    }

    return (this.unloading = new Promise((resolve) => {
      const tearDown = (complete?: boolean): void => {
        state.flushComplete = !!complete;
        let hurry: Stop = ignore;
        const stopTimer = startTimer(() => hurry(), timeoutMs, this.report, true);
        hurry = this.chain.teardown(state, () => {
          stopTimer();
          this.finishUnloading(isAsync);
          attempt(this.reportCallback, () => done?.(state));
          resolve(state);
        });
      };
      void this.flush(isAsync, isAsync ? tearDown : undefined, SendRequestReason.SdkUnload, timeoutMs);
      if (!isAsync) tearDown();
    }));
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

  private onceConnected(action: () => void): void {
    const stop = this.onConnect(() => {
      stop();
      action();
    });
  }

  private finishUnloading(isAsync: boolean): void {
    this.isLoaded = false;
    this.isUnloaded = true;
    this.connector.stop();
    this.runCleanUps();
    this.ownLogger.sendQueue();
    this.intake.release();
    this.getNotifyMgr().unload?.(isAsync);
  }

  private followConfig(): void {
    this.onCfgChange(({ cfg }) => void (this.redact = createRedactor(cfg)));
    this.onCfgChange(({ cfg }) => {
      if (!/^(pending|granted|denied)$/.test(cfg.consent ?? 'granted')) {
        this.warn(
          DiagnosticCode.InvalidConfig,
          'consent must be "pending", "granted" or "denied". It counts as pending.',
        );
        cfg.consent = 'pending';
      }
      this.intake.release();
    });
  }
}
