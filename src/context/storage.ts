import type { Stop } from '../platform/guard.js';
import type { Frame } from './frame.js';

/** Where a runtime keeps the frame of the running code. */
export interface ContextStorage {
  /** The live frame of the running code. */
  active(): Frame;
  /**
   * Runs `action`, and the work that it starts, in `frame`. A storage that pays for following
   * microtasks may leave them out when `action` returns no promise, unless `alwaysFollow` is set.
   */
  run<T>(frame: Frame, action: () => T, alwaysFollow?: boolean): T;
  /** Puts the running code, and the work that it starts from here on, in `frame`. */
  enter(frame: Frame): void;
  /** Lets the storage hook the host to follow asynchronous work, until the result is called, once. */
  allowHooks?(): Stop;
}
