import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describeError } from '../../core/observers/diagnostics.js';
import type { Entry } from '../model/entry.js';
import type { ItemsReply } from '../model/protocol.js';
import { EntryStore } from '../model/store.js';
import type { Unminifier } from '../source-maps/unminifier.js';
import { ingest, INGEST_PATH, isProtobuf } from './ingest.js';
import { encodeReply, PROTOBUF_TYPE } from './protobuf.js';
import { addOriginalStacks } from './original-stacks.js';
import { query } from './query.js';

/** Any other name that leads here is a site that has pointed its DNS at loopback, to read as its own origin. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Spanlight</title>
<link rel="icon" href="data:,">
<script src="/viewer.js" defer></script>
</html>`;

const PAGE_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "connect-src 'self'",
  'img-src data:',
  "require-trusted-types-for 'script'",
  'frame-ancestors http://127.0.0.1:* http://localhost:*',
].join('; ');

export interface CollectorOptions {
  port: number;
  maxItems: number;
  /** The text of the live page's script. */
  viewerScript: string;
  unminifier?: Unminifier;
  onEntries(entries: Entry[]): void;
}

function send(response: ServerResponse, status: number, type: string, body: string): void {
  response.writeHead(status, {
    'Content-Type': `${type}; charset=utf-8`,
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
  });
  response.end(body);
}

const sendJson = (response: ServerResponse, status: number, body: object): void =>
  send(response, status, 'application/json', JSON.stringify(body));

/** Lets any origin post. The origin is named because a beacon carries credentials, which rule out `*`. */
function allowPosting({ headers }: IncomingMessage, response: ServerResponse): void {
  response.setHeader('Access-Control-Allow-Origin', headers.origin ?? '*');
  response.setHeader('Access-Control-Allow-Credentials', 'true');
  response.setHeader('Access-Control-Allow-Headers', headers['access-control-request-headers'] ?? '');
  response.setHeader('Access-Control-Allow-Private-Network', 'true');
  response.setHeader('Access-Control-Max-Age', '600');
  response.setHeader('Vary', 'Origin');
}

function isFromOtherOrigin({ headers }: IncomingMessage): boolean {
  const { origin, host, 'sec-fetch-site': site = 'none' } = headers;
  return (!!origin && origin !== `http://${host}`) || !/^(none|same-origin)$/.test(String(site));
}

/** Starts the collector on loopback, and gives its URL. Rejects if the port cannot be bound. */
export async function startCollector({
  port,
  maxItems,
  viewerScript,
  unminifier,
  onEntries,
}: CollectorOptions): Promise<string> {
  const store = new EntryStore(maxItems);
  let generation = randomUUID();

  async function collect(request: IncomingMessage, response: ServerResponse, path: string): Promise<void> {
    allowPosting(request, response);
    if (request.method === 'OPTIONS') return void response.writeHead(204).end();
    if (request.method !== 'POST') return sendJson(response, 405, { message: `${path} takes POST.` });
    const { status, reply, entries } = await ingest(request, path);
    if (unminifier) await addOriginalStacks(entries, unminifier);
    for (const entry of entries) store.add(entry);
    onEntries(entries);
    if (isProtobuf(request, path))
      response.writeHead(status, { 'Content-Type': PROTOBUF_TYPE }).end(encodeReply(reply));
    else sendJson(response, status, reply);
  }

  function serveItems(request: IncomingMessage, response: ServerResponse, search: string): void {
    if (isFromOtherOrigin(request))
      return sendJson(response, 403, { message: 'Other origins may post telemetry, but not read it.' });
    if (request.method === 'DELETE') {
      store.clear();
      generation = randomUUID();
      return void response.writeHead(204).end();
    }
    if (request.method !== 'GET')
      return sendJson(response, 405, { message: '/api/items takes GET or DELETE.' });
    try {
      const items = query(store.all(), new URLSearchParams(search));
      sendJson(response, 200, { items, lastId: store.lastId, generation, maxItems } satisfies ItemsReply);
    } catch (error) {
      sendJson(response, 400, { message: describeError(error) });
    }
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (!LOOPBACK_HOST.test(request.headers.host ?? ''))
      return sendJson(response, 403, { message: 'The Host header must be 127.0.0.1 or localhost.' });
    const [path] = request.url!.split('?');
    if (INGEST_PATH.test(path)) return collect(request, response, path);
    if (path === '/api/items') return serveItems(request, response, request.url!.slice(path.length));
    if (request.method === 'GET' && path === '/viewer.js')
      return send(response, 200, 'text/javascript', viewerScript);
    if (request.method === 'GET' && path === '/')
      return send(response.setHeader('Content-Security-Policy', PAGE_POLICY), 200, 'text/html', PAGE);
    sendJson(response, 404, {
      message: 'Post to /v2/track, /v1/traces, /v1/logs or /v1/metrics. Read from /api/items.',
    });
  }

  const server = createServer((request, response) =>
    route(request, response).catch((error: unknown) =>
      sendJson(response, 500, { message: describeError(error) }),
    ),
  );
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
