import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { DEBUG_IDS_GLOBAL, DEBUG_IDS_PROPERTY, scriptOf } from '../../errors/debug-ids.js';
import { parseStack } from '../../errors/stack.js';
import { keysOf, merged, read } from '../../platform/values.js';
import { scriptsOf, setProperty } from './properties.js';

/** The script that made each registered stack. */
const scripts = /* @__PURE__ */ new Map<string, string>();

/**
 * A telemetry initializer that gives an error the debug IDs of the scripts in its stack. `ErrorContextPlugin`
 * does this by itself.
 */
export function addDebugIds(item: ITelemetryItem): void {
  const used = scriptsOf(item).map(scriptOf);
  const registered = merged(used.length && read(globalThis, DEBUG_IDS_GLOBAL));
  const ids: Record<string, unknown> = {};
  for (const stack of keysOf(registered)) {
    if (!scripts.has(stack)) scripts.set(stack, scriptOf(parseStack(stack, '')[0]?.fileName ?? ''));
    const script = scripts.get(stack)!;
    if (used.includes(script)) ids[script] = registered[stack];
  }
  if (keysOf(ids).length) setProperty(item, DEBUG_IDS_PROPERTY, JSON.stringify(ids));
}
