// Serves the shop on loopback, and runs `spanlight dev` for its telemetry. `npm start` builds and runs this.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import * as spanlight from 'spanlight/bundler';

const DEFAULT_PORT = 4300;

/** How many milliseconds each route of the pretend back end takes, roughly. */
const API_DELAYS = { '/api/stock': 45, '/api/shipping': 80, '/api/payment': 130, '/api/orders': 35 };

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Does what `npx spanlight dev --port 0 --source-maps dist` does in an app, and gives the collector's URL. */
async function startCollector(dist) {
  const args = ['dev', '--port', '0', '--source-maps', dist];
  const collector = spawn(process.execPath, [here('../../dist/esm/cli.js'), ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  collector.on('exit', (code) => process.exit(code ?? 0));
  process.on('exit', () => collector.kill());
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit());
  const [banner] = await once(collector.stdout, 'data');
  return /http:\S+/.exec(banner)[0];
}

/** Builds the app as for production, minified and with a source map that is not served. Gives the folder. */
async function buildApp() {
  const outdir = mkdtempSync(join(tmpdir(), 'spanlight-shop-'));
  process.on('exit', () => rmSync(outdir, { recursive: true }));
  const { outputFiles } = await build({
    entryPoints: [here('app.js')],
    // A map names its sources by their paths from this folder, to which nothing is written.
    outdir: here('../../build'),
    write: false,
    bundle: true,
    minify: true,
    sourcemap: 'external',
    plugins: [spanlight.esbuild({ include: here('app.js'), debugIds: true })],
    // Without the repository's tsconfig, `spanlight` resolves as it would in an app.
    tsconfigRaw: {},
  });
  for (const { path, contents } of outputFiles) writeFileSync(join(outdir, basename(path)), contents);
  return outdir;
}

const dist = await buildApp();
const collectorUrl = await startCollector(dist);
const files = new Map([
  ['/', ['text/html', readFileSync(here('index.html'), 'utf8').replace('{{viewer}}', collectorUrl)]],
  ['/shop.css', ['text/css', readFileSync(here('shop.css'))]],
  ['/app.js', ['text/javascript', readFileSync(join(dist, 'app.js'))]],
]);
let isDown = false;

/** Telemetry passes through here on its way to the collector, so that the page can stage an outage. */
async function relay(request, response) {
  const body = await buffer(request);
  if (isDown) return response.writeHead(503, { 'Retry-After': '1' }).end();
  const reply = await fetch(`${collectorUrl}/v2/track`, { method: 'POST', body });
  response.writeHead(reply.status, { 'Content-Type': 'application/json' }).end(await reply.text());
}

async function handle(request, response) {
  const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
  if (files.has(pathname)) {
    const [type, content] = files.get(pathname);
    // A page that has just loaded shows no outage.
    if (pathname === '/') isDown = false;
    return response.writeHead(200, { 'Content-Type': `${type}; charset=utf-8` }).end(content);
  }
  if (pathname === '/v2/track') return relay(request, response);
  if (pathname === '/outage' && request.method !== 'GET') {
    isDown = request.method === 'PUT';
    return response.writeHead(204).end();
  }
  if (!(pathname in API_DELAYS)) return response.writeHead(404).end();
  await sleep(API_DELAYS[pathname] * (0.7 + Math.random() * 0.6));
  response.writeHead(searchParams.get('card') === 'expired' ? 402 : 200).end('{}');
}

const server = createServer((request, response) => handle(request, response).catch(() => response.destroy()));
const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
await listen(Number(process.env.PORT ?? DEFAULT_PORT)).catch((error) => {
  if (error.code !== 'EADDRINUSE') throw error;
  console.log(`Port ${error.port} is in use, so the shop takes a free one.`);
  return listen(0);
});

console.log(`
  Open the shop:     http://127.0.0.1:${server.address().port}
  The viewer alone:  ${collectorUrl}

Press Ctrl+C to stop.`);
