import { attempt } from '../../platform/guard.js';
import type { CORE_DEFAULTS, Setting } from '../config/defaults.js';
import type { IConfiguration } from '../config/types.js';
import type { Options } from '../config/options.js';
import type { Parts } from '../parts.js';
import type { ITelemetryItem } from '../pipeline/item.js';
import type { Step } from '../pipeline/step.js';
import type { Core, IProcessTelemetryContext, ITelemetryPlugin, ITelemetryUnloadState } from './types.js';

type Teardown = (state?: ITelemetryUnloadState) => void;

/** The base of Spanlight's own plugins. Apps extend `BaseTelemetryPlugin`. */
export abstract class Plugin<Defaults extends object = object> implements ITelemetryPlugin {
  abstract readonly identifier: string;
  abstract readonly priority: number;
  /** Set by `initialize`, or earlier by a facade that takes calls before it is loaded. */
  core!: Core;
  private stops?: Teardown[];

  constructor(private readonly defaults?: Defaults) {}

  /** @internal */
  get parts(): Parts {
    return this.core.parts;
  }

  /** @internal Reads a key as it stands now, from this plugin's part of `extensionConfig` or else from the root. */
  readonly setting = ((key: keyof Options) =>
    this.parts.settings.read(key, this.identifier, this.defaults)) as Setting<
    Defaults & typeof CORE_DEFAULTS
  >;

  initialize(_config: IConfiguration, core: Core): void {
    this.core = core;
    this.stops = [];
    this.parts.settings.fillDefaults(this.defaults);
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
    for (const stop of stops) attempt(this.parts.diagnostics.report, () => stop(state));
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

/** Gives a step of the pipeline the life cycle of a plugin. */
export class StepPlugin extends Plugin {
  readonly identifier: string;
  readonly priority: number;

  constructor(private readonly step: Step) {
    super();
    this.identifier = step.identifier;
    this.priority = step.priority;
  }

  override process(item: ITelemetryItem): boolean | void {
    return this.step.process(item);
  }
}
