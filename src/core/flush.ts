import { isPromiseLike } from '@nevware21/ts-utils';
import { attempt } from '../platform/guard.js';
import type { Core } from './core.js';

/** Hands over what a part holds back. It may give a promise, and false says that something stayed behind. */
export type FlushHook = (reason: number) => unknown;

/** Has each channel send what it holds. It starts at once, and says whether all of it was delivered. */
function flushChannels(core: Core, isAsync: boolean, reason: number): Promise<unknown>[] {
  return core.getChannels().map(
    (channel) =>
      new Promise((resolve) => {
        const result = channel.flush?.(isAsync, resolve, reason);
        if (result !== true && !isPromiseLike(result)) resolve(true);
      }),
  );
}

/** Runs the hooks and flushes the channels, and again after hooks that take time: they may track more. */
export function flushAll(
  core: Core,
  hooks: readonly FlushHook[],
  isAsync: boolean,
  reason: number,
): Promise<boolean> {
  const results = hooks.map((hook) => attempt(core.reportCallback, () => hook(reason)));
  const allComplete = (work: unknown[]): Promise<boolean> =>
    Promise.all(work).then((outcomes) => outcomes.indexOf(false) < 0);
  const flushed = allComplete(results.concat(flushChannels(core, isAsync, reason)));
  return results.some(isPromiseLike)
    ? flushed.then((complete) => complete && allComplete(flushChannels(core, isAsync, reason)))
    : flushed;
}
