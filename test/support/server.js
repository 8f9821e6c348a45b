import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { ingestEnvelopes } from '../../src/devtools/collector/envelopes.ts';
import { sdkScript } from './bundle.js';

export const IKEY = '11111111-2222-3333-4444-555555555555';

const CONTENT_TYPES = { js: 'text/javascript', json: 'application/json', css: 'text/css' };

/**
 * A loopback server that serves test pages and collects telemetry, allowing any origin.
 *
 * - `/v2/track` validates envelopes with the local collector's rules, into `envelopes` and `rejected`.
 * - `/v1/traces`, `/v1/logs` and `/v1/metrics` keep their parsed bodies in `otlp`.
 * - `/api/<status>?delay=<ms>` answers with that status.
 * - `intercept = (post, response) => true` answers telemetry in the collector's place. It may be async.
 */
export async function startServer() {
  const routes = new Map();
  const server = {
    envelopes: [],
    rejected: [],
    otlp: { traces: [], logs: [], metrics: [] },
    /** Every telemetry request, as `{ path, headers, body, time }`. */
    posts: [],
    /** Every other request, as `{ method, url, headers, body }`. */
    requests: [],
    intercept: undefined,

    /** The accepted envelopes of one kind, such as `Event`. */
    ofKind: (kind) => server.envelopes.filter(({ data }) => data.baseType === kind + 'Data'),
    /** Their `baseData`. */
    dataOf: (kind) => server.ofKind(kind).map(({ data }) => data.baseData),
    /** The first accepted envelope with this name or message. */
    named: (name) =>
      server.envelopes.find(({ data: { baseData } }) => (baseData.name ?? baseData.message) === name),

    /** Serves text, or lets `(request, response) => {}` answer. Gives the URL. */
    serve(path, content, headers = {}) {
      const type = (CONTENT_TYPES[path.split('.').pop()] ?? 'text/html') + '; charset=utf-8';
      const answer = (request, response) =>
        response.writeHead(200, { 'Content-Type': type, ...headers }).end(content);
      routes.set(path, typeof content === 'function' ? content : answer);
      return server.url + path;
    },

    /**
     * Serves a page with `Spanlight` and an instance, `appInsights`, that sends here. Gives the URL.
     * `setup` is script text that may change `config` first. With `load: false` the test loads it.
     */
    async servePage({
      path = '/shop/cart',
      entries,
      config,
      setup = '',
      load = true,
      head = '',
      body = '',
      headers,
    } = {}) {
      const start = `
        var config = ${JSON.stringify({ connectionString: server.connectionString, ...config })};
        ${setup};
        var appInsights = new Spanlight.ApplicationInsights({ config });
        ${load ? 'appInsights.loadAppInsights();' : ''}`;
      server.serve(`${path}.sdk.js`, await sdkScript(entries));
      server.serve(`${path}.start.js`, start);
      const scripts = `<script src="${path}.sdk.js"></script><script src="${path}.start.js"></script>`;
      return server.serve(
        path,
        `<!doctype html><title>Shop</title><link rel="icon" href="data:,">${head}${scripts}<body>${body}`,
        headers,
      );
    },

    close() {
      http.closeAllConnections();
      return new Promise((resolve) => http.close(resolve));
    },
  };

  async function collect(post, response) {
    server.posts.push(post);
    if (await server.intercept?.(post, response)) return;
    if (post.path.startsWith('/v1/')) {
      server.otlp[post.path.slice('/v1/'.length)].push(JSON.parse(post.body));
      return response.writeHead(200, { 'Content-Type': 'application/json' }).end('{}');
    }
    const { status, reply, accepted, rejected } = ingestEnvelopes(post.body);
    server.envelopes.push(...accepted);
    server.rejected.push(...rejected);
    response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(reply));
  }

  async function handle(request, response) {
    const { method, url, headers } = request;
    const { pathname: path, searchParams } = new URL(url, server.url);
    response.setHeader('Access-Control-Allow-Origin', '*');
    response.setHeader('Access-Control-Expose-Headers', '*');
    if (routes.has(path)) return routes.get(path)(request, response);

    const bytes = await buffer(request);
    const body = String(headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes);
    if (method === 'POST' && /^\/(v2\/track|v1\/(traces|logs|metrics))$/.test(path)) {
      return collect({ path, headers, body, time: Date.now() }, response);
    }
    server.requests.push({ method, url, headers, body });
    if (method === 'OPTIONS') {
      const allowed = headers['access-control-request-headers'] ?? '';
      return response
        .writeHead(204, { 'Access-Control-Allow-Headers': allowed, 'Access-Control-Allow-Methods': '*' })
        .end();
    }
    const status = Number(/^\/api\/(\d{3})$/.exec(path)?.[1] ?? 404);
    setTimeout(
      () => response.writeHead(status).end(JSON.stringify({ status })),
      Number(searchParams.get('delay')),
    );
  }

  // A page that is closed in mid-request makes reading its body fail.
  const http = createServer((request, response) => handle(request, response).catch(() => response.destroy()));
  await once(http.listen(0, '127.0.0.1'), 'listening');
  server.url = `http://127.0.0.1:${http.address().port}`;
  server.connectionString = `InstrumentationKey=${IKEY};IngestionEndpoint=${server.url}`;
  server.serve('/blank', '<!doctype html><title>Blank</title><link rel="icon" href="data:,">');
  return server;
}
