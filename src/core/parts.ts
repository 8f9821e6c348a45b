import type { Connector } from './config/connector.js';
import type { CORE_DEFAULTS, Setting } from './config/defaults.js';
import type { Settings } from './config/settings.js';
import type { DiscardReasonName } from './enums.js';
import type { Lifetime } from './lifetime.js';
import type { Diagnostics } from './observers/diagnostics.js';
import type { Observers } from './observers/observers.js';
import type { ConsentGate, ConsentMark } from './pipeline/consent.js';
import type { ITelemetryItem } from './pipeline/item.js';
import type { Redactor } from './pipeline/redact.js';
import type { Tracing } from './tracing.js';

/** Takes charge of the items that sampling leaves out. @local */
export interface Reserve {
  /** Says whether the item goes on now. If not, the reserve accounts for it. `isSampledIn` asks sampling. */
  admit(item: ITelemetryItem, isSampledIn: () => boolean): boolean;
  /** How many items it holds. */
  count(): number;
}

/** Where items go. @local */
export interface Sink {
  reserve?: Reserve;
  /** With `begun`, the item is dropped if consent has been denied since then. */
  track(item: ITelemetryItem, begun?: ConsentMark): void;
  /** Accounts for an item that will reach no channel. Gives false, for a step of the pipeline to return. */
  drop(item: ITelemetryItem, reason: DiscardReasonName): false;
}

/** Finds the plugins that are loaded. @local */
export interface PluginDirectory {
  get<T>(identifier: string): T | undefined;
  channels(): { flush?(isAsync?: boolean, done?: (complete?: boolean) => void, reason?: number): unknown }[];
}

/** What a core is made of. Only the core and the plugins that wire other code to it see all of them. @local */
export interface Parts {
  readonly settings: Settings;
  readonly diagnostics: Diagnostics;
  readonly lifetime: Lifetime;
  readonly consent: ConsentGate;
  readonly connector: Connector;
  readonly observers: Observers;
  readonly tracing: Tracing;
  readonly sink: Sink;
  readonly plugins: PluginDirectory;
  /** The redactor for the config as it stands. */
  readonly redaction: { redact: Redactor };
}

/** The parts that a piece of code may touch, such as `Needs<'diagnostics' | 'sink'>`. */
export type Needs<Name extends keyof Parts> = Pick<Parts, Name>;

/** A plugin as its own parts see it: its settings, and the named parts of the core. @local */
export interface PluginView<Name extends keyof Parts, Defaults = object> {
  readonly parts: Needs<Name>;
  readonly setting: Setting<Defaults & typeof CORE_DEFAULTS>;
}
