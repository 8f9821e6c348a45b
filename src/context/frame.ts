import type { Context } from './context.js';

/**
 * What a storage hands on to asynchronous work. It is a context behind one indirection, so that
 * `restore()` reaches all the work that has inherited it, wherever that is waiting.
 *
 * @local
 */
export interface Frame {
  context: Context;
  /** True if no callback bounds it: it was entered outside any flow, or under another such frame. */
  isExplicit?: boolean;
  /** Set once the frame has been left: the frame that counts in its place. */
  successor?: Frame;
}

/** `frame`, or what has taken its place. */
export function liveFrame(frame: Frame): Frame {
  while (frame.successor) frame = frame.successor;
  return frame;
}
