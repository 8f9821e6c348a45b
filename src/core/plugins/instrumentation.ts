import { attempt, ignore, type Stop, stopAll } from '../../platform/guard.js';
import type { Core } from '../core.js';
import type { Instrumentation } from './types.js';
import { DiagnosticCode } from '../enums.js';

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
    core.parts.diagnostics.fault(DiagnosticCode.PluginFailed, `The instrumentation ${name}`, error);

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
  const forget = core.parts.lifetime.onUnload(stop);
  return stop;
}

/** Keeps an instrumentation installed for as long as the config says so. */
export function installWhile(core: Core, instrumentation: Instrumentation, isWanted: () => unknown): Stop {
  let stop: Stop | undefined;
  const uninstall = (): void => {
    stop?.();
    stop = undefined;
  };
  const stopWatching = core.parts.settings.watch(() => {
    if (isWanted()) stop ??= install(core, instrumentation);
    else uninstall();
  });
  return stopAll([stopWatching, uninstall]);
}
