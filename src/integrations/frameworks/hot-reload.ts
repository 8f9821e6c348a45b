import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { hasDocument } from '../../platform/globals.js';
import { attempt, ignore } from '../../platform/guard.js';
import { startTimer } from '../../platform/timers.js';

/** For each destination, the instances that adapters were given in earlier tasks. */
let earlier: Record<string, IAdapterHost[]> | undefined;
const successors = /* @__PURE__ */ new WeakMap<IAdapterHost, boolean>();

/**
 * A hot reload runs the app's set-up again, and leaves the old instance listening. So in a development build, an
 * instance that is given to an adapter unloads those with the same destination and `namePrefix` that were given to
 * one in an earlier task. Says whether there was any. Each adapter calls this at set-up, as the route tracker does.
 */
export function replacesEarlierInstance(host: IAdapterHost): boolean {
  // Bundlers replace the expression, and drop all of this from a production build. Without one it throws.
  return !!attempt(ignore, () => process.env.NODE_ENV !== 'production' && hasDocument() && replace(host));
}

function replace(host: IAdapterHost): boolean {
  if (!successors.has(host)) {
    const { connectionString, instrumentationKey, namePrefix } = host.config ?? {};
    const destination = JSON.stringify([connectionString, instrumentationKey, namePrefix]);
    const instances = ((earlier ??= {})[destination] ??= []);
    successors.set(host, instances.length > 0);
    for (const instance of instances.splice(0)) instance.unload?.(false);
    startTimer(() => instances.push(host), 0, ignore);
  }
  return successors.get(host)!;
}
