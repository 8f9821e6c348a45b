import type { Stop } from '../platform/guard.js';
import type { Context } from './context.js';

/** Where a runtime keeps the active context. */
export interface ContextStorage {
  active(): Context;
  /** Runs `action`, and the work that it starts, in `context`. */
  run<T>(context: Context, action: () => T): T;
  /** Makes `context` active from here on, until the returned function is called. */
  enter(context: Context): Stop;
}
