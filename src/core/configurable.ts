import { attempt, type Report, type Stop } from '../platform/guard.js';
import { isObject, keysOf, merged, toText } from '../platform/values.js';
import { coerce, CORE_DEFAULTS, type Setting } from './config/defaults.js';
import type { IConfiguration } from './config/types.js';
import { describeError, type IDiagnosticLogger } from './observers/diagnostics.js';
import { DiagnosticCode, LoggingSeverity } from './enums.js';
import { Callbacks, removeHook, type UnloadHook } from '../platform/callbacks.js';
import type { ICustomProperties } from './pipeline/item.js';
import { mergeInto, observe, runChangedWatchers, watch } from './config/live-config.js';

/** The ground that a core stands on: its live config, its way to report faults, and what to undo at unload. */
export abstract class Configurable {
  /** The app's own object. Assign to a key to change it. */
  config!: IConfiguration;
  abstract logger: IDiagnosticLogger;
  private readonly cleanUps = new Callbacks<Stop>();

  /** @internal Reports a fault of the SDK itself. */
  readonly report: Report = (error) => this.fault(DiagnosticCode.CallFailed, 'A call', error);

  /** @internal Reports a fault of one of the app's callbacks. */
  readonly reportCallback: Report = (error) => this.fault(DiagnosticCode.CallbackFailed, 'A callback', error);

  /** @internal Reads a root key as it stands now. */
  readonly setting = ((key: keyof IConfiguration) => this.readSetting(key)) as Setting;

  /** Runs `handler` now, and again whenever a key that it read has changed. */
  onCfgChange(handler: (details: { cfg: IConfiguration }) => void): { rm(): void } {
    const stop = watch(this.config, () => handler({ cfg: this.config }), this.reportCallback);
    const forget = this.onUnload(stop);
    return {
      rm() {
        stop();
        forget();
      },
    };
  }

  /** Has hooks removed when the core unloads. */
  addUnloadHook(hooks: UnloadHook | UnloadHook[]): void {
    for (const hook of ([] as UnloadHook[]).concat(hooks)) this.onUnload(() => removeHook(hook));
  }

  /** @internal Has `cleanUp` called when the core unloads, unless the result is called first. */
  onUnload(cleanUp: Stop): Stop {
    return this.cleanUps.add(cleanUp);
  }

  /** @internal */
  warn(code: DiagnosticCode, message: string): void {
    this.log(LoggingSeverity.WARNING, code, message);
  }

  /** @internal Reports that `what` threw. */
  fault(code: DiagnosticCode, what: string, error: unknown): void {
    this.log(LoggingSeverity.CRITICAL, code, `${what} failed: ${describeError(error)}`);
  }

  /** @internal A plugin's own setting wins over the root key, and that over the default. */
  readSetting(key: keyof IConfiguration, plugin?: string, defaults?: ICustomProperties): unknown {
    const { config } = this;
    const fallback = defaults?.[key] ?? (CORE_DEFAULTS as ICustomProperties)[key];
    const value = (plugin ? config.extensionConfig?.[plugin]?.[key] : undefined) ?? config[key] ?? fallback;
    return value === fallback ? value : (this.coerceSetting(key, value, fallback) ?? fallback);
  }

  /** @internal `value` in the type of its default. Undefined, with a diagnostic, if it cannot be read that way. */
  coerceSetting(key: string, value: unknown, fallback: unknown): unknown {
    const usable = coerce(value, fallback);
    if (usable === undefined)
      this.warn(DiagnosticCode.InvalidConfig, `${key} must be a number, not "${toText(value)}".`);
    return usable;
  }

  /** @internal Shows defaults in the config, where apps and plugins expect to read them. */
  fillDefaults(defaults: ICustomProperties = {}): void {
    const config = this.config as ICustomProperties;
    for (const key of keysOf(defaults))
      config[key] ??= Array.isArray(defaults[key]) ? defaults[key].slice() : defaults[key];
    observe(config);
  }

  /** @internal */
  protected useConfig(config: IConfiguration | undefined): void {
    if (config && config === this.config) return;
    this.config = isObject(config) && Object.isExtensible(config) ? config : merged(config);
    this.config.extensionConfig ??= {};
    this.fillDefaults(CORE_DEFAULTS);
  }

  /** @internal Without `merge`, all is replaced but consent and what is in `kept`. Watchers hear at once. */
  protected changeConfig(changes: IConfiguration, merge: boolean, kept: object | undefined): void {
    const config = this.config as ICustomProperties;
    if (!merge) {
      const values = merged(CORE_DEFAULTS, { consent: config.consent, extensionConfig: {} }, kept, changes);
      for (const key of keysOf(config)) config[key] = values[key];
    }
    mergeInto(config, changes);
    this.fillDefaults(CORE_DEFAULTS);
    runChangedWatchers();
  }

  /** @internal */
  protected runCleanUps(): void {
    for (const cleanUp of this.cleanUps.take()) attempt(this.reportCallback, cleanUp);
  }

  private log(severity: LoggingSeverity, code: DiagnosticCode, message: string): void {
    try {
      this.logger.throwInternal(severity, code, message);
    } catch (error) {
      // Otherwise it was the app's own logger that threw, and there is nowhere left to report that.
      if (this.config.enableDebug) throw error;
    }
  }
}
