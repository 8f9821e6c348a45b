import { attempt } from '../../platform/guard.js';
import { isThenable } from '../../platform/outcome.js';
import type { Needs, PluginDirectory } from '../parts.js';

/** Has each channel send what it holds. It starts at once, and says whether all of it was delivered. */
function flushChannels(plugins: PluginDirectory, isAsync: boolean, reason: number): Promise<unknown>[] {
  return plugins.channels().map(
    (channel) =>
      new Promise((resolve) => {
        const result = channel.flush?.(isAsync, resolve, reason);
        if (result !== true && !isThenable(result)) resolve(true);
      }),
  );
}

/** Runs the hooks and flushes the channels, and again after hooks that take time: they may track more. */
export function flushAll(
  { diagnostics, lifetime, plugins }: Needs<'diagnostics' | 'lifetime' | 'plugins'>,
  isAsync: boolean,
  reason: number,
): Promise<boolean> {
  const results = lifetime.flushHooks.all.map((hook) =>
    attempt(diagnostics.reportCallback, () => hook(reason)),
  );
  // One that fails must not end the wait for the others.
  const fail = (error: unknown): false => {
    diagnostics.reportCallback(error);
    return false;
  };
  const allComplete = (work: unknown[]): Promise<boolean> =>
    Promise.all(work.map((one) => Promise.resolve(one).catch(fail))).then(
      (outcomes) => outcomes.indexOf(false) < 0,
    );
  const flushed = allComplete(results.concat(flushChannels(plugins, isAsync, reason)));
  return results.some(isThenable)
    ? flushed.then((complete) => complete && allComplete(flushChannels(plugins, isAsync, reason)))
    : flushed;
}
