import { optionalGlobal } from './globals.js';

const POOL_SIZE = 2048;

let pool: Uint8Array<ArrayBuffer> | undefined;
let used = POOL_SIZE;

/** Asking the platform for randomness costs far more than a span does, so bytes are drawn in bulk. */
function randomByte(): number {
  if (used === POOL_SIZE) {
    pool ??= new Uint8Array(POOL_SIZE);
    const crypto = optionalGlobal('crypto');
    if (crypto?.getRandomValues) crypto.getRandomValues(pool);
    else for (let index = 0; index < POOL_SIZE; index++) pool[index] = Math.random() * 256;
    used = 0;
  }
  return pool![used++];
}

/** Random text. The alphabet's length must be a power of two, up to 256. */
export function randomText(length: number, alphabet: string): string {
  const codes = new Array<number>(length);
  for (let index = 0; index < length; index++) {
    codes[index] = alphabet.charCodeAt(randomByte() & (alphabet.length - 1));
  }
  return String.fromCharCode.apply(null, codes);
}

const HEX = '0123456789abcdef';

export function newTraceId(): string {
  return randomText(32, HEX);
}

export function newSpanId(): string {
  return randomText(16, HEX);
}
