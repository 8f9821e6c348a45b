import { COLLECTOR_URL } from '@/lib/server-telemetry';

// Passes the browser's telemetry on, so that the collector needs no CORS and its address stays private.
// It is not traced: each export would cause the next.

const SIGNALS = ['traces', 'logs', 'metrics'];
const MAX_BODY_BYTES = 1_000_000;
const TIMEOUT_MS = 10_000;

/** Undefined if the body is too large. Its stated length is not to be trusted, so the bytes are counted. */
async function readBody({ body }: Request): Promise<Blob | undefined> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) return undefined;
    chunks.push(chunk);
  }
  return new Blob(chunks);
}

function pick(headers: Headers, ...names: string[]): [string, string][] {
  return [...headers].filter(([name]) => names.includes(name));
}

export async function POST(request: Request, { params }: { params: Promise<{ signal: string }> }) {
  const { signal } = await params;
  if (!SIGNALS.includes(signal)) return new Response(null, { status: 404 });
  const body = await readBody(request);
  if (!body) return new Response(null, { status: 413 });

  try {
    const reply = await fetch(`${COLLECTOR_URL.replace(/\/$/, '')}/v1/${signal}`, {
      method: 'POST',
      headers: pick(request.headers, 'content-type', 'content-encoding'),
      body,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    // The browser retries by the collector's status and `Retry-After`.
    return new Response(reply.body, {
      status: reply.status,
      headers: pick(reply.headers, 'content-type', 'retry-after'),
    });
  } catch {
    return new Response(null, { status: 502 });
  }
}
