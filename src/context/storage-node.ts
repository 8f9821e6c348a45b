import { AsyncLocalStorage } from 'node:async_hooks';
import { OUTSIDE } from './flow-state.js';
import { type Frame, liveFrame } from './frame.js';
import type { ContextStorage } from './storage.js';

/** `entered` is the frame that holds in its place, on a runtime where the store cannot be swapped. */
type Store = Frame & { entered?: Frame };

const local = /* @__PURE__ */ new AsyncLocalStorage<Store>();

export const activeFrame: ContextStorage['activeFrame'] = () => {
  const store = local.getStore();
  return liveFrame(store?.entered ?? store ?? OUTSIDE);
};

// A bound function takes no line in the stacks of the app's errors.
export const runInFrame = /* @__PURE__ */ local.run.bind(local) as ContextStorage['runInFrame'];

export const enterFrame: ContextStorage['enterFrame'] = (frame) => {
  try {
    local.enterWith(frame);
  } catch {
    // Edge runtimes leave `enterWith` out. There the frame holds for the whole of the enclosing flow.
    const store = local.getStore();
    if (store) store.entered = frame;
  }
};
