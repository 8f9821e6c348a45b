import type { Frame } from './frame.js';

/** What the module exports that keeps the frame of the running code in a runtime. */
export interface ContextStorage {
  /** The live frame of the running code. */
  activeFrame(): Frame;
  /**
   * Runs `action`, and the work that it starts, in `frame`. A storage that pays for following
   * microtasks may leave them out when `action` returns no promise, unless `alwaysFollow` is set.
   */
  runInFrame<T>(frame: Frame, action: () => T, alwaysFollow?: boolean): T;
  /** Puts the running code, and the work that it starts from here on, in `frame`. */
  enterFrame(frame: Frame): void;
}
