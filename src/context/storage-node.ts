import { AsyncLocalStorage } from 'node:async_hooks';
import { type Context, ROOT_CONTEXT } from './context.js';
import type { ContextStorage } from './storage.js';

const local = /* @__PURE__ */ new AsyncLocalStorage<Context>();

export const storage: ContextStorage = {
  active: () => local.getStore() ?? ROOT_CONTEXT,
  run: (context, action) => local.run(context, action),
  enter(context) {
    const previous = storage.active();
    local.enterWith(context);
    return () => local.enterWith(previous);
  },
};
