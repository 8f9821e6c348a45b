import { attempt, ignore, type Stop } from '../../platform/guard.js';
import type { Core } from '../core.js';
import { DiagnosticCode } from '../enums.js';

/** Something that observes the host and turns what it sees into telemetry. */
export interface Instrumentation<Options = never> {
  /** A core installs one instrumentation of a name at a time. */
  readonly name: string;
  /** Whether this runtime has what it observes. One that is not available is skipped quietly. */
  isAvailable?(): boolean;
  /** Starts observing, and gives the function that stops it. */
  install(core: Core, options?: Options): Stop;
}

const installed = /* @__PURE__ */ new WeakMap<Core, Record<string, boolean>>();

/** Installs until the result is called or the core unloads. Undefined if it was not installed. */
export function install<Options>(
  core: Core,
  instrumentation: Instrumentation<Options>,
  options?: Options,
): Stop | undefined {
  const name = instrumentation?.name;
  const names = installed.get(core) ?? (Object.create(null) as Record<string, boolean>);
  installed.set(core, names);
  const report = (error: unknown): void =>
    core.fault(DiagnosticCode.PluginFailed, `The instrumentation ${name}`, error);

  let uninstall = attempt(report, () =>
    names[name] || instrumentation.isAvailable?.() === false
      ? undefined
      : (instrumentation.install(core, options) ?? ignore),
  );
  if (!uninstall) return undefined;
  names[name] = true;
  const stop = (): void => {
    if (!uninstall) return;
    attempt(report, uninstall);
    uninstall = undefined;
    names[name] = false;
    forget();
  };
  const forget = core.onUnload(stop);
  return stop;
}

/** Keeps an instrumentation installed for as long as the config says so. */
export function installWhile(core: Core, instrumentation: Instrumentation, isWanted: () => unknown): Stop {
  let stop: Stop | undefined;
  const uninstall = (): void => {
    stop?.();
    stop = undefined;
  };
  const watcher = core.onCfgChange(() => {
    if (isWanted()) stop ??= install(core, instrumentation);
    else uninstall();
  });
  return () => {
    watcher.rm();
    uninstall();
  };
}
