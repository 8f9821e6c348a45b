import { attempt, ignore } from './guard.js';

const HEX = '0123456789abcdef';
const POOL_SIZE = 4096;

/** Asking the platform for randomness costs far more than a span does, so bytes are drawn in bulk. */
let pool: Uint8Array<ArrayBuffer> | undefined;
let used = POOL_SIZE;

function refill(needed: number): void {
  const bytes = (pool ??= new Uint8Array(POOL_SIZE));
  // workerd refuses at module scope. Weaker bytes are then made for this one text only.
  used = attempt(ignore, () => crypto.getRandomValues(bytes)) ? 0 : POOL_SIZE - needed;
  if (used) for (let index = used; index < POOL_SIZE; index++) bytes[index] = Math.random() * 256;
}

/** Random text. The alphabet's length must be a power of two, up to 256. */
export function randomText(length: number, alphabet: string): string {
  if (used + length > POOL_SIZE) refill(length);
  const codes = new Array<number>(length);
  const mask = alphabet.length - 1;
  for (let index = 0; index < length; index++) codes[index] = alphabet.charCodeAt(pool![used++] & mask);
  return String.fromCharCode.apply(null, codes);
}

export function newTraceId(): string {
  return randomText(32, HEX);
}

export function newSpanId(): string {
  return randomText(16, HEX);
}
