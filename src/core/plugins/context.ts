import { keysOf } from '../../platform/values.js';
import type { IConfiguration } from '../config/types.js';
import type { IDiagnosticLogger } from '../observers/types.js';
import { DiagnosticCode } from '../enums.js';
import type { ITelemetryItem, Loose } from '../pipeline/item.js';
import { doPerf } from '../observers/perf/do-perf.js';
import { Plugin } from './plugin.js';
import type {
  IAppInsightsCore,
  IPlugin,
  IProcessingContext,
  ITelemetryPlugin,
  ITelemetryPluginChain,
} from './types.js';

/** A plugin's view of the core and of the plugins after it. */
export class PluginContext<Value = ITelemetryItem> implements IProcessingContext<Value> {
  /** @internal */
  hasForwarded = false;
  private completions?: (() => void)[];

  /** `onNext` replaces handing an item to `next`, for the walks that tear plugins down or update them. */
  constructor(
    private readonly owner: IAppInsightsCore,
    private next: ITelemetryPluginChain | null,
    private readonly onNext?: () => void,
  ) {}

  processNext(value: Value): void {
    this.hasForwarded = true;
    if (this.onNext) this.onNext();
    else this.next?.processTelemetry(value as ITelemetryItem);
    this.completions?.splice(0).forEach((complete) => complete());
  }

  core(): IAppInsightsCore {
    return this.owner;
  }

  diagLog(): IDiagnosticLogger {
    return this.owner.logger;
  }

  getCfg(): IConfiguration {
    return this.owner.config;
  }

  getExtCfg<T>(identifier: string, defaults?: T): T {
    const own = ((this.getCfg().extensionConfig ??= {})[identifier] ??= {});
    for (const key of keysOf(defaults))
      own[key] ??= this.getConfig(identifier, key, defaults![key as keyof T]);
    return own;
  }

  getConfig(identifier: string, field: string, fallback?: unknown): Loose {
    const config = this.getCfg();
    return config.extensionConfig?.[identifier]?.[field] ?? config[field as keyof IConfiguration] ?? fallback;
  }

  hasNext(): boolean {
    return !!this.next;
  }

  getNext(): ITelemetryPluginChain | null {
    return this.next;
  }

  setNext(next: ITelemetryPluginChain | null): void {
    this.next = next;
  }

  iterate<T extends ITelemetryPlugin>(visit: (plugin: T) => void): void {
    for (let link = this.next; link; link = link.getNext()) visit(link.getPlugin() as T);
  }

  onComplete(callback: (...args: unknown[]) => void, that?: unknown, ...args: unknown[]): void {
    (this.completions ??= []).push(() => callback.apply(that ?? this, args));
  }

  createNew(
    plugins?: IPlugin[] | ITelemetryPluginChain | null,
    startAt?: IPlugin,
  ): IProcessingContext<Value> {
    let first = Array.isArray(plugins)
      ? plugins.reduceRight<ChainLink | null>(
          (next, plugin) => new ChainLink(this.owner, plugin as ITelemetryPlugin, next),
          null,
        )
      : (plugins ?? this.next);
    while (startAt && first && first.getPlugin() !== startAt) first = first.getNext();
    return new PluginContext(this.owner, first);
  }
}

/** Holds one plugin in the chain, and keeps its faults from the others. */
export class ChainLink implements ITelemetryPluginChain {
  /** @internal */
  isEnabled = true;
  /** Tells whether a plugin that threw had already forwarded its item without a context. */
  private lastItem?: ITelemetryItem;

  constructor(
    private readonly core: IAppInsightsCore,
    /** @internal */
    readonly plugin: ITelemetryPlugin,
    /** @internal */
    public next: ChainLink | null = null,
  ) {}

  getPlugin(): ITelemetryPlugin {
    return this.plugin;
  }

  getNext(): ChainLink | null {
    return this.next;
  }

  processTelemetry(item: ITelemetryItem): void {
    const isMeasured = !!this.core.getPerfMgr();
    let next = this.handle(item, isMeasured) && this.next;
    while (next && next.handle(item, isMeasured)) next = next.next;
  }

  /** Gives the item to the plugin. Says whether it is left to the caller to hand it on. */
  private handle(item: ITelemetryItem, isMeasured: boolean): boolean {
    const { plugin, next } = this;
    const { processTelemetry } = plugin;
    this.lastItem = item;
    if (!this.isEnabled || !processTelemetry) return true;
    let context: PluginContext | undefined;
    try {
      // Spanlight's own plugins answer at once, which spares them a context for every item.
      if (processTelemetry === Plugin.prototype.processTelemetry && !isMeasured)
        return (plugin as Plugin).process?.(item) !== false;
      context = new PluginContext(this.core, next);
      if (isMeasured) this.measure(item, context);
      else plugin.processTelemetry(item, context);
      return false;
    } catch (error) {
      this.reportFault('processTelemetry', error);
      return !context?.hasForwarded && next?.lastItem !== item;
    }
  }

  private measure(item: ITelemetryItem, context: PluginContext): void {
    const { core, plugin } = this;
    doPerf(
      core,
      () => plugin.identifier + ':processTelemetry',
      () => plugin.processTelemetry(item, context),
      () => ({ item }),
      !(item as { sync?: boolean }).sync,
    );
  }

  /** @internal */
  reportFault(method: string, error: unknown): void {
    this.core.parts.diagnostics.fault(
      DiagnosticCode.PluginFailed,
      `${this.plugin.identifier}.${method}`,
      error,
    );
  }
}
