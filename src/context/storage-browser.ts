import { ROOT_CONTEXT } from './context.js';
import type { ContextStorage } from './storage.js';

let current = ROOT_CONTEXT;

export const storage: ContextStorage = {
  active: () => current,
  run(context, action) {
    const restore = storage.enter(context);
    try {
      return action();
    } finally {
      restore();
    }
  },
  enter(context) {
    const previous = current;
    current = context;
    return () => {
      current = previous;
    };
  },
};
