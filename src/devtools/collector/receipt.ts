import { clip } from '../../platform/text.js';
import { toPlain } from '../../platform/values.js';
import type { Entry } from '../model/entry.js';

const MAX_QUOTE_LENGTH = 2000;

/** What a request brought, and how to answer it. */
export interface Receipt {
  status: number;
  reply: object;
  entries: Entry[];
}

/** The entry that shows what was turned away, and why. */
export function rejection(name: string, reason: string, item?: unknown): Entry {
  const quote = (text: string): string => clip(text, MAX_QUOTE_LENGTH);
  return {
    kind: 'rejected',
    time: Date.now(),
    name: quote(name),
    failed: true,
    reason: quote(reason),
    raw: toPlain(item, quote),
  };
}

/** Turns a whole request away. */
export function refusal(status: number, name: string, reason: string, body?: string): Receipt {
  return { status, reply: { message: reason }, entries: [rejection(name, reason, body)] };
}
