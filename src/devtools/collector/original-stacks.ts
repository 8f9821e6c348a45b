import { DEBUG_IDS_PROPERTY } from '../../errors/debug-ids.js';
import type { Entry } from '../model/entry.js';
import type { StackLine } from '../model/stack.js';
import type { Unminifier } from '../source-maps/unminifier.js';

/** One request may not keep the collector busy for long. */
const MAX_DISTINCT_STACKS = 100;
const MAX_STACK_LENGTH = 65536;

/** Gives each entry that has a stack its `originalStack`. */
export async function addOriginalStacks(entries: Entry[], unminifier: Unminifier): Promise<void> {
  const known = new Map<string, StackLine[]>();
  for (const entry of entries) {
    const { stack, attributes } = entry;
    if (!stack || stack.length > MAX_STACK_LENGTH) continue;
    const debugIds = attributes?.[DEBUG_IDS_PROPERTY];
    const key = JSON.stringify([stack, debugIds]);
    if (!known.has(key) && known.size < MAX_DISTINCT_STACKS)
      known.set(key, await unminifier.read(stack, debugIds));
    entry.originalStack = known.get(key);
  }
}
