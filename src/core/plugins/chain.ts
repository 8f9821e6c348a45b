import { attempt } from '../../platform/guard.js';
import type { Needs, PluginDirectory } from '../parts.js';
import { DiagnosticCode, TelemetryUnloadReason, TelemetryUpdateReason } from '../enums.js';
import { observe } from '../config/live-config.js';
import { doPerf } from '../observers/perf/do-perf.js';
import { ChainLink, PluginContext } from './context.js';
import type {
  AnyPlugin,
  IAppInsightsCore,
  IChannelControls,
  ILoadedPlugin,
  IPlugin,
  ITelemetryPlugin,
  ITelemetryUnloadState,
  ITelemetryUpdateState,
} from './types.js';

const CHANNEL_PRIORITY = 500;

export function isChannel(plugin: AnyPlugin): plugin is IChannelControls {
  return (plugin as IChannelControls)?.priority >= CHANNEL_PRIORITY;
}

/** The plugins of a core in order of priority, and their life cycle. */
export class PluginChain implements PluginDirectory {
  /** The channels that there were at teardown, whose last figures can still be read. */
  lastChannels: IChannelControls[] = [];
  /** Those that were offered before the core was loaded. Undefined while it is. */
  early?: AnyPlugin[] = [];
  private links: ChainLink[] = [];

  /** `core` is only handed on, to the plugins. */
  constructor(
    private readonly parts: Needs<'settings' | 'diagnostics' | 'observers'>,
    private readonly core: IAppInsightsCore,
  ) {}

  get first(): ChainLink | null {
    return this.links[0] ?? null;
  }

  /** A context that starts at the first plugin. */
  newContext(): PluginContext {
    return new PluginContext(this.core, this.first);
  }

  channels(): IChannelControls[] {
    return this.links.map((link) => link.plugin).filter(isChannel);
  }

  /** Links the plugins in, then initializes them, channels first: others may track as they start. */
  add(plugins: AnyPlugin[]): void {
    const { parts, core } = this;
    const config = parts.settings.values;
    const added: ChainLink[] = [];
    for (const plugin of plugins as ITelemetryPlugin[]) {
      if (typeof plugin?.initialize !== 'function') {
        parts.diagnostics.warn(
          DiagnosticCode.InvalidConfig,
          'An extension has no initialize method. Pass an instance, not its class.',
        );
      } else if (!this.links.some((link) => link.plugin === plugin) && !core.refuses?.(plugin)) {
        const link = new ChainLink(core, plugin);
        const position = this.links.filter(
          (other) => (other.plugin.priority || 0) <= (plugin.priority || 0),
        ).length;
        this.links.splice(position, 0, link);
        added.push(link);
      }
    }
    this.relink();

    const all = this.links.map((link) => link.plugin);
    for (const channelsTurn of [true, false]) {
      for (const link of this.links.slice()) {
        if (added.indexOf(link) < 0 || isChannel(link.plugin) !== channelsTurn) continue;
        try {
          link.plugin.initialize(config, core, all, link.next ?? undefined);
        } catch (error) {
          link.isEnabled = false;
          link.reportFault('initialize', error);
        }
      }
    }
    // Official plugins replace the config's accessors as they start.
    observe(config);
  }

  /** Adds a plugin at any time. One with the same identifier stays unless `replace` is set. */
  offer(
    plugin: AnyPlugin,
    replace: boolean | undefined,
    isAsync: boolean,
    done: (added: boolean) => void,
  ): void {
    const add = (): void => {
      if (this.early) this.early.push(plugin);
      else this.add([plugin]);
      this.update({ reason: TelemetryUpdateReason.PluginAdded, added: [plugin as IPlugin] });
      done(typeof plugin?.initialize === 'function');
    };
    const existing = this.get<IPlugin>(plugin?.identifier);
    if (!existing) return add();
    if (replace) return this.remove(existing, { reason: TelemetryUnloadReason.PluginReplace, isAsync }, add);
    this.parts.diagnostics.warn(
      DiagnosticCode.InvalidArgument,
      `The plugin ${plugin.identifier} is already loaded.`,
    );
    done(false);
  }

  get<T>(identifier: string): T | undefined {
    return this.find<T>(identifier)?.plugin;
  }

  find<T>(identifier: string): ILoadedPlugin<T> | null {
    const link = this.links.filter(({ plugin }) => plugin.identifier === identifier)[0];
    if (!link) return null;
    return {
      plugin: link.plugin as T,
      isEnabled: () => link.isEnabled && this.links.indexOf(link) >= 0,
      setEnabled: (enabled) => void (link.isEnabled = enabled),
      remove: (isAsync = true, done) =>
        this.remove(link.plugin, { reason: TelemetryUnloadReason.PluginUnload, isAsync }, (removed) =>
          attempt(this.parts.diagnostics.reportCallback, () => done?.(removed)),
        ),
    };
  }

  remove(plugin: AnyPlugin, state: ITelemetryUnloadState, done: (removed: boolean) => void): void {
    const leaving = this.links.filter((link) => link.plugin === plugin);
    if (!leaving.length) return done(false);
    this.links = this.links.filter((link) => link.plugin !== plugin);
    this.relink();
    this.walk(leaving, 'teardown', state, () => {
      this.update({ reason: TelemetryUpdateReason.PluginRemoved, removed: [leaving[0].plugin] });
      done(true);
    });
  }

  update(state: ITelemetryUpdateState): void {
    this.walk(this.links.slice(), 'update', state, () => observe(this.parts.settings.values));
  }

  /** Tears all plugins down. Calling the result stops waiting for those that take their time. */
  teardown(state: ITelemetryUnloadState, done: () => void): () => void {
    return this.walk(this.links.slice(), 'teardown', state, () => {
      this.lastChannels = this.channels();
      this.links = [];
      this.early = [];
      done();
    });
  }

  private relink(): void {
    this.links.forEach((link, index) => {
      const next = (link.next = this.links[index + 1] ?? null);
      attempt(
        (error) => link.reportFault('setNextPlugin', error),
        () => link.plugin.setNextPlugin?.(next!),
      );
    });
  }

  /** Calls `method` on each plugin in turn. One that returns true is waited for. */
  private walk(
    links: ChainLink[],
    method: 'teardown' | 'update',
    state: object,
    done: () => void,
  ): () => void {
    let position = 0;
    let isPatient = true;
    const visit = (index: number): void => {
      if (index !== position || index > links.length) return;
      position++;
      const link = links[index];
      if (!link) return done();
      const { plugin } = link;
      const context = new PluginContext<object>(this.core, link.next, () => visit(index + 1));
      const willCallBack = attempt(
        (error) => link.reportFault(method, error),
        () =>
          doPerf(
            this.parts.observers,
            () => `${plugin.identifier}:${method === 'teardown' ? 'unload' : method}`,
            () => plugin[method]?.(context, state as ITelemetryUnloadState),
          ),
      );
      if (willCallBack !== true || !isPatient) visit(index + 1);
    };
    visit(0);
    return () => {
      isPatient = false;
      visit(position);
    };
  }
}
