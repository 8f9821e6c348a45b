import { fillFromEnvironment } from '#server-only';
import { attempt, ignore, type Stop, stopAll } from '../../platform/guard.js';
import { isObject, keysOf, merged, toText } from '../../platform/values.js';
import { DiagnosticCode } from '../enums.js';
import type { Lifetime } from '../lifetime.js';
import type { Diagnostics } from '../observers/diagnostics.js';
import type { ICustomProperties } from '../pipeline/item.js';
import { coerce, CORE_DEFAULTS, type Setting } from './defaults.js';
import { mergeInto, observe, runChangedWatchers, watch } from './live-config.js';
import type { Options } from './options.js';

/** The live config: reading it with defaults, watching it and changing it. */
export class Settings {
  /** The app's own object. */
  values!: Options;

  /** Reads a root key as it stands now. */
  readonly get = ((key: keyof Options) => this.read(key)) as Setting;

  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly lifetime: Lifetime,
  ) {}

  /** Takes `config` as the live config. A choice of consent that was made before holds unless it has its own. */
  use(config: Options | undefined): void {
    const before = this.values;
    if (config && config === before) return;
    const values: Options = (this.values =
      isObject(config) && Object.isExtensible(config) ? config : merged(config));
    if (!('consent' in values)) {
      // A copy lacks what the config inherits.
      const source: Options | undefined = 'consent' in Object(config) ? config : before;
      values.consent = source ? source.consent : 'granted';
    }
    values.extensionConfig ??= {};
    // Apps assign to `traceCfg.suppressTracing`.
    if (Object.isExtensible((values.traceCfg ??= {}))) values.traceCfg.suppressTracing ??= false;
    if (fillFromEnvironment) fillFromEnvironment(values, values);
    this.fillDefaults(CORE_DEFAULTS);
  }

  /** A plugin's own setting wins over the root key, and that over the default. */
  read(key: keyof Options, plugin?: string, defaults?: ICustomProperties): unknown {
    const { values } = this;
    const fallback = defaults?.[key] ?? (CORE_DEFAULTS as ICustomProperties)[key];
    const value = (plugin ? values.extensionConfig?.[plugin]?.[key] : undefined) ?? values[key] ?? fallback;
    return value === fallback ? value : (this.coerce(key, value, fallback) ?? fallback);
  }

  /** `value` in the type of its default. Undefined, with a diagnostic, if it cannot be read that way. */
  coerce(key: string, value: unknown, fallback: unknown): unknown {
    const usable = coerce(value, fallback);
    if (usable === undefined)
      this.diagnostics.warn(DiagnosticCode.InvalidConfig, `${key} must be a number, not "${toText(value)}".`);
    return usable;
  }

  /** Runs `handler` now, and again whenever a key that it read has changed, until the core unloads. */
  watch(handler: () => void, isUrgent?: boolean): Stop {
    const stop = watch(this.values, handler, this.diagnostics.reportCallback, isUrgent);
    return stopAll([stop, this.lifetime.onUnload(stop)]);
  }

  /** Shows defaults in the config, where apps and plugins expect to read them. */
  fillDefaults(defaults: ICustomProperties = {}): void {
    const values = this.values as ICustomProperties;
    for (const key of keysOf(defaults)) {
      // A `consent` that is there but empty is no answer, and must not become a yes.
      if (key !== 'consent')
        values[key] ??= Array.isArray(defaults[key]) ? defaults[key].slice() : defaults[key];
    }
    observe(values);
  }

  /** Without `merge`, all is replaced but consent and what is in `kept`. Watchers hear at once. */
  change(changes: Options, merge: boolean, kept: object | undefined): void {
    const values = this.values as ICustomProperties;
    if (!merge) {
      const next = merged(
        CORE_DEFAULTS,
        { consent: values.consent, extensionConfig: {}, traceCfg: {} },
        kept,
        changes,
      );
      if (fillFromEnvironment) fillFromEnvironment(next, changes);
      for (const key of keysOf(values)) values[key] = next[key];
    }
    if (isObject(changes) && 'consent' in changes) {
      const { consent } = changes;
      attempt(ignore, () => (values.consent = consent));
      // A getter without a setter must not swallow the user's choice.
      if (values.consent !== consent)
        Object.defineProperty(values, 'consent', {
          value: consent,
          writable: true,
          enumerable: true,
          configurable: true,
        });
    }
    mergeInto(values, changes);
    this.fillDefaults(CORE_DEFAULTS);
    runChangedWatchers();
  }
}
