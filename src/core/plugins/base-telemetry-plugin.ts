import dynamicProto from '@microsoft/dynamicproto-js';
import type { IConfiguration } from '../config/types.js';
import type { IDiagnosticLogger } from '../observers/types.js';
import { TelemetryUnloadReason } from '../enums.js';
import { removeHook, type UnloadHook } from '../../platform/callbacks.js';
import type { ITelemetryItem } from '../pipeline/item.js';
import { PluginContext } from './context.js';
import type {
  IAppInsightsCore,
  IPlugin,
  IProcessTelemetryContext,
  IProcessTelemetryUnloadContext,
  IProcessTelemetryUpdateContext,
  ITelemetryPlugin,
  ITelemetryPluginChain,
  ITelemetryUnloadState,
  ITelemetryUpdateState,
} from './types.js';

/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging -- dynamicProto supplies these methods. */
export interface BaseTelemetryPlugin {
  /** The core calls this once, when it loads the plugin. */
  initialize(
    config: IConfiguration,
    core: IAppInsightsCore,
    extensions: IPlugin[],
    chain?: ITelemetryPluginChain,
  ): void;
  /** Whether the plugin is loaded. */
  isInitialized(): boolean;
  /** Sets what `isInitialized` gives. */
  setInitialized(isInitialized: boolean): void;
  /** Tells the plugin what comes after it in the chain. */
  setNextPlugin(next: ITelemetryPlugin | ITelemetryPluginChain): void;
  /** Hands the item to the next plugin. An item that is not handed on is dropped. */
  processNext(item: ITelemetryItem, context?: IProcessTelemetryContext): void;
  /** The logger to which the plugin reports its problems. */
  diagLog(context?: IProcessTelemetryContext): IDiagnosticLogger;
  teardown(context?: IProcessTelemetryUnloadContext, state?: ITelemetryUnloadState): void | boolean;
  update(context: IProcessTelemetryUpdateContext, state: ITelemetryUpdateState): void | boolean;
  /** The given context, or a new one that starts at the next plugin. */
  _getTelCtx(context?: IProcessTelemetryContext): IProcessTelemetryContext;
  /** Has hooks removed at teardown. */
  _addHook(hooks: UnloadHook | UnloadHook[]): void;
  /** Has a function called at teardown. */
  _addUnloadCb(
    callback: (context?: IProcessTelemetryUnloadContext, state?: ITelemetryUnloadState) => void,
  ): void;
}

/**
 * The base class for an app's own plugins. It keeps its state in a closure, so a subclass may name its
 * fields freely, and may be a class or be built with `dynamicProto` itself.
 */
export abstract class BaseTelemetryPlugin implements ITelemetryPlugin {
  declare identifier: string;
  declare priority: number;
  declare version?: string;
  declare core: IAppInsightsCore;

  constructor() {
    let next: ITelemetryPluginChain | null = null;
    let isInitialized = false;
    const cleanUps: Parameters<BaseTelemetryPlugin['_addUnloadCb']>[0][] = [];

    dynamicProto(BaseTelemetryPlugin, this, (self) => {
      self.initialize = (_config, core, _extensions, chain) => {
        self.core = core;
        next ??= chain ?? null;
        isInitialized = true;
      };
      self.isInitialized = () => isInitialized;
      self.setInitialized = (value) => void (isInitialized = value);
      self.setNextPlugin = (plugin) => void (next = plugin as ITelemetryPluginChain);
      self.processNext = (item, context) =>
        context ? context.processNext(item) : next?.processTelemetry(item);
      self.diagLog = (context) => self._getTelCtx(context).diagLog();
      self._getTelCtx = (context) => context ?? new PluginContext(self.core, next);
      self._addUnloadCb = (callback) => void cleanUps.push(callback);
      self._addHook = (hooks) => {
        for (const hook of ([] as UnloadHook[]).concat(hooks)) cleanUps.push(() => removeHook(hook));
      };

      self.teardown = (context, state = { reason: TelemetryUnloadReason.ManualTeardown, isAsync: false }) => {
        const finish = (): void => {
          for (const cleanUp of cleanUps.splice(0)) cleanUp(context, state);
          isInitialized = false;
        };
        const finishLater = (): void => {
          finish();
          context?.processNext(state);
        };
        return self._doTeardown?.(context, state, finishLater) === true || finish();
      };
      self.update = (context, state) => self._doUpdate?.(context, state, () => context.processNext(state));
    });
  }

  /** Handles one item, which goes on only if it is handed to the next plugin. */
  abstract processTelemetry(item: ITelemetryItem, context?: IProcessTelemetryContext): void;

  /** Override to clean up. Returning true promises a later call of `done`. */
  _doTeardown?(
    context?: IProcessTelemetryUnloadContext,
    state?: ITelemetryUnloadState,
    done?: () => void,
  ): void | boolean;

  /** Override to hear of config and plugin changes. Returning true promises a later call of `done`. */
  _doUpdate?(
    context?: IProcessTelemetryUpdateContext,
    state?: ITelemetryUpdateState,
    done?: () => void,
  ): void | boolean;
}
