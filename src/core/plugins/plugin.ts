import { attempt } from '../../platform/guard.js';
import type { CORE_DEFAULTS, Setting } from '../config/defaults.js';
import type { IConfiguration } from '../config/types.js';
import type { Core } from '../core.js';
import type { ITelemetryItem } from '../pipeline/item.js';
import type { IProcessTelemetryContext, ITelemetryPlugin, ITelemetryUnloadState } from './types.js';

type Teardown = (state?: ITelemetryUnloadState) => void;

/** The base of Spanlight's own plugins. Apps extend `BaseTelemetryPlugin`. */
export abstract class Plugin<Defaults extends object = object> implements ITelemetryPlugin {
  abstract readonly identifier: string;
  abstract readonly priority: number;
  /** Set by `initialize`, or earlier by a facade that takes calls before it is loaded. */
  core!: Core;
  private stops?: Teardown[];

  constructor(private readonly defaults?: Defaults) {}

  /** @internal Reads a key as it stands now, from this plugin's part of `extensionConfig` or else from the root. */
  readonly setting = ((key: keyof IConfiguration) =>
    this.core.readSetting(key, this.identifier, this.defaults)) as Setting<Defaults & typeof CORE_DEFAULTS>;

  initialize(_config: IConfiguration, core: Core): void {
    this.core = core;
    this.stops = [];
    core.fillDefaults(this.defaults);
    this.start?.();
  }

  isInitialized(): boolean {
    return !!this.stops;
  }

  processTelemetry(item: ITelemetryItem, context?: IProcessTelemetryContext): void {
    if (this.process?.(item) !== false) context?.processNext(item);
  }

  teardown(_context?: unknown, state?: ITelemetryUnloadState): void {
    const stops = this.stops ?? [];
    this.stops = undefined;
    for (const stop of stops) attempt(this.core.report, () => stop(state));
  }

  /** @internal Has `stops` called when the plugin is removed or the core unloads. */
  protected untilTeardown(...stops: Teardown[]): void {
    this.stops?.push(...stops);
  }

  /** @internal */
  protected start?(): void;

  /** @internal Handles an item. Returning false keeps it from the rest of the chain. */
  process?(item: ITelemetryItem): boolean | void;
}
