import { hasDocument } from '../../platform/globals.js';

/** Below this, a blob costs more than it saves. */
const SMALLEST_LENGTH = 250000;
const BUFFER_BYTES = 512000;

/** Held weakly, so that it goes some time after a burst. */
let spare: WeakRef<Uint8Array<ArrayBuffer>> | undefined;

/**
 * The cheapest form in which to give a page's `fetch` this body. Chromium copies a text several times on
 * the main thread, each time into fresh memory, but takes a blob's bytes from another thread.
 */
export function cheapestBody<Body>(body: Body): Body | Blob {
  if (typeof body !== 'string' || body.length < SMALLEST_LENGTH || !hasDocument() || !globalThis.WeakRef)
    return body;
  const buffer = spare?.deref() ?? new Uint8Array(BUFFER_BYTES);
  const { read, written } = new TextEncoder().encodeInto(body, buffer);
  spare = new WeakRef(buffer);
  return read < body.length ? body : new Blob([buffer.subarray(0, written)]);
}
