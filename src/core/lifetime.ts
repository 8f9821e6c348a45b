import { Callbacks } from '../platform/callbacks.js';
import type { Stop } from '../platform/guard.js';

/** Hands over what a part holds back. It may give a promise, and false says that something stayed behind. */
export type FlushHook = (reason: number) => unknown;

/** What is to run when a core is flushed, and when it unloads. */
export class Lifetime {
  isUnloaded = false;
  /** Epoch milliseconds. */
  loadedAt!: number;
  readonly flushHooks = new Callbacks<FlushHook>();
  readonly cleanUps = new Callbacks<Stop>();

  /** Has `hook` run at the start of each flush, until the result is called. */
  onFlush(hook: FlushHook): Stop {
    return this.flushHooks.add(hook);
  }

  /** Has `cleanUp` called when the core unloads, unless the result is called first. */
  onUnload(cleanUp: Stop): Stop {
    return this.cleanUps.add(cleanUp);
  }
}
