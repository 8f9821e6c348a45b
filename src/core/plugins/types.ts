import type { Stop } from '../../platform/guard.js';
import type { AppInsightsCore } from '../app-insights-core.js';
import type { Core } from '../core.js';
import type { IConfiguration } from '../config/types.js';
import type { IDiagnosticLogger } from '../observers/types.js';
import type { ITelemetryItem, Loose } from '../pipeline/item.js';
import type { IDeliveryStats } from '../pipeline/ledger.js';

// The public types hand plugins the whole core. These two imports are the only ones that lead back to it.
export type { Core };
/** The core, as plugins receive it. */
export type IAppInsightsCore = AppInsightsCore;

/** Something that observes the host and turns what it sees into telemetry. */
export interface Instrumentation<Options = never> {
  /** A core installs one instrumentation of a name at a time. */
  readonly name: string;
  /** Whether this runtime has what it observes. One that is not available is skipped quietly. */
  isAvailable?(): boolean;
  /** Starts observing, and gives the function that stops it. */
  install(core: Core, options?: Options): Stop;
}

/** Why a plugin is being torn down. */
export interface ITelemetryUnloadState {
  /** A `TelemetryUnloadReason`. */
  reason: number;
  isAsync: boolean;
  flushComplete?: boolean;
}

/** What has changed in the config or among the plugins. */
export interface ITelemetryUpdateState {
  /** A `TelemetryUpdateReason`. */
  reason: number;
  cfg?: IConfiguration;
  oldCfg?: IConfiguration;
  newConfig?: IConfiguration;
  merge?: boolean;
  added?: IPlugin[];
  removed?: IPlugin[];
}

/** A plugin's view of the core and of the rest of the chain, while it handles one `Value`. */
export interface IProcessingContext<Value> {
  core(): IAppInsightsCore;
  diagLog(): IDiagnosticLogger;
  getCfg(): IConfiguration;
  /** The plugin's part of `extensionConfig`, completed from root keys and then from `defaults`. */
  getExtCfg<T>(identifier: string, defaults?: T): T;
  getConfig(identifier: string, field: string, fallback?: unknown): Loose;
  hasNext(): boolean;
  getNext(): ITelemetryPluginChain | null;
  setNext(next: ITelemetryPluginChain | null): void;
  /** Visits the plugins that come after this one. */
  iterate<T extends ITelemetryPlugin>(visit: (plugin: T) => void): void;
  /** Calls back once the rest of the chain has had the value. */
  onComplete(callback: (...args: Loose[]) => void, that?: unknown, ...args: unknown[]): void;
  createNew(plugins?: IPlugin[] | ITelemetryPluginChain | null, startAt?: IPlugin): IProcessingContext<Value>;
  /** Hands the value on. A telemetry item that is not handed on is dropped. */
  processNext(value: Value): void;
}

/** What a plugin gets with each item. */
export type IProcessTelemetryContext = IProcessingContext<ITelemetryItem>;
/** What a plugin gets when it is torn down. */
export type IProcessTelemetryUnloadContext = IProcessingContext<ITelemetryUnloadState>;
/** What a plugin gets with each update. */
export type IProcessTelemetryUpdateContext = IProcessingContext<ITelemetryUpdateState>;

/** A plugin's place in the chain. */
export interface ITelemetryPluginChain {
  /** The plugin at this place. */
  getPlugin(): ITelemetryPlugin;
  /** The place after this one, or null at the end. */
  getNext(): ITelemetryPluginChain | null;
  /** Handles one item, which goes on only if it is handed to the next plugin. */
  processTelemetry(item: ITelemetryItem, context?: IProcessTelemetryContext): void;
}

/** Something that the core loads and unloads. */
export interface IPlugin {
  readonly identifier: string;
  readonly version?: string;
  /** The core calls this once, when it loads the plugin. */
  initialize(
    config: IConfiguration,
    core: IAppInsightsCore,
    extensions: IPlugin[],
    chain?: ITelemetryPluginChain,
  ): void;
  /** Whether the plugin is loaded. */
  isInitialized?(): boolean;
  /** Returning true promises a later call of `context.processNext(state)`. */
  teardown?(context: IProcessTelemetryUnloadContext, state?: ITelemetryUnloadState): void | boolean;
}

/** A plugin through which items pass. */
export interface ITelemetryPlugin extends IPlugin {
  /** Items flow by ascending priority. From 500 on, a plugin is a channel. */
  readonly priority: number;
  /** Handles one item, which goes on only if it is handed to the next plugin. */
  processTelemetry(item: ITelemetryItem, context?: IProcessTelemetryContext): void;
  /** Tells the plugin what comes after it in the chain. */
  setNextPlugin?(next: ITelemetryPlugin | ITelemetryPluginChain): void;
  /** Returning true promises a later call of `context.processNext(state)`. */
  update?(context: IProcessTelemetryUpdateContext, state: ITelemetryUpdateState): void | boolean;
}

/** A plugin that sends telemetry out of the page. */
export interface IChannelControls extends ITelemetryPlugin {
  /** True for a channel that works without a connection string. */
  readonly isStandalone?: boolean;
  /** Holds items back until `resume` is called. */
  pause?(): void;
  /** Sends again after `pause`. */
  resume?(): void;
  /** Returning true promises a call of `done`. */
  flush?(isAsync?: boolean, done?: (complete?: boolean) => void, reason?: number): unknown;
  /** Sends what may outlive the page, and stores the rest. */
  onunloadFlush?(): void;
  /** Adds the channel's own figures to `total`. */
  addStats?(total: IDeliveryStats): void;
}

/** Also admits plugins that are typed against `@microsoft/applicationinsights-core-js`. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type
export type AnyPlugin = IChannelControls | IPlugin | { readonly identifier: string; initialize: Function };

/** A plugin in the chain, with the ways to disable or remove it. */
export interface ILoadedPlugin<T = IPlugin> {
  plugin: T;
  /** Whether items reach the plugin. */
  isEnabled(): boolean;
  /** Items pass by a disabled plugin. */
  setEnabled(enabled: boolean): void;
  /** Tears the plugin down, and takes it out of the chain. */
  remove(isAsync?: boolean, done?: (removed?: boolean) => void): void;
}
