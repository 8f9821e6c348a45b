import { AsyncLocalStorage } from 'node:async_hooks';
import { type Frame, liveFrame, OUTSIDE } from './frame.js';
import type { ContextStorage } from './storage.js';

const local = /* @__PURE__ */ new AsyncLocalStorage<{ frame: Frame }>();

export const storage: ContextStorage = {
  active: () => liveFrame(local.getStore()?.frame ?? OUTSIDE),
  run: (frame, action) => local.run({ frame }, action),
  enter(frame) {
    try {
      local.enterWith({ frame });
    } catch {
      // Edge runtimes leave `enterWith` out. There the frame holds for the whole of the enclosing flow.
      const store = local.getStore();
      if (store) store.frame = frame;
    }
  },
};
