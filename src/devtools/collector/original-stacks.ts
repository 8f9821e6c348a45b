import { DEBUG_IDS_PROPERTY } from '../../errors/debug-ids.js';
import type { Entry } from '../model/entry.js';
import type { StackLine } from '../model/stack.js';
import type { Unminifier } from '../source-maps/unminifier.js';

/** One request may not keep the collector busy for long. */
const MAX_DISTINCT_STACKS = 100;
const MAX_STACK_LENGTH = 65536;

/** Characters of JSON. With its source lines a stack grows a hundredfold, and each repeat is stored and printed. */
const MAX_ADDED_SIZE = 10e6;

/** Gives each entry that has a stack its `originalStack`. */
export async function addOriginalStacks(entries: Entry[], unminifier: Unminifier): Promise<void> {
  const known = new Map<string, { lines: StackLine[]; size: number }>();
  let addedSize = 0;
  for (const entry of entries) {
    const { stack, attributes } = entry;
    if (!stack || stack.length > MAX_STACK_LENGTH) continue;
    const debugIds = attributes?.[DEBUG_IDS_PROPERTY];
    const key = JSON.stringify([stack, debugIds]);
    if (!known.has(key) && known.size < MAX_DISTINCT_STACKS) {
      const lines = await unminifier.read(stack, debugIds);
      known.set(key, { lines, size: JSON.stringify(lines).length });
    }
    const original = known.get(key);
    if (!original) continue;
    if ((addedSize += original.size) > MAX_ADDED_SIZE) return;
    entry.originalStack = original.lines;
  }
}
