import { activeContext, runInContext } from './active.js';
import type { Context } from './context.js';
import { withoutHooks } from '../platform/patch.js';

/** OpenTelemetry's mark for work that must not be traced. Its instrumentations set and heed it. */
const SUPPRESS_KEY = /* @__PURE__ */ Symbol.for('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

export function isSuppressed(context: Context): boolean {
  return context.getValue(SUPPRESS_KEY) === true;
}

/** Runs `action` unseen by any instrumentation. An export that was observed would cause the next one. */
export function unobserved<T>(action: () => T): T {
  return runInContext(activeContext().setValue(SUPPRESS_KEY, true), () => withoutHooks(action));
}
