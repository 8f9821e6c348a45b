import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, vi } from 'vitest';
import { ROOT } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { startServer } from '../support/server.js';

const NEXT = 'node_modules/next/dist/bin/next';
const BUILD_TIMEOUT_MS = 900_000;

/** Copies the built package and the example as they lie in the repository, so that the checkout stays clean. */
function copyExample(folder) {
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  // It is built already, and npm would run `prepare` to pack it.
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
  const filter = (path) => !['node_modules', '.next'].includes(basename(path));
  cpSync(join(ROOT, 'examples/nextjs'), join(folder, 'examples/nextjs'), { recursive: true, filter });
  return join(folder, 'examples/nextjs');
}

const valuesOf = (pairs = []) =>
  Object.fromEntries(pairs.map(({ key, value }) => [key, Object.values(value)[0]]));

describe.runIf(process.env.SPANLIGHT_FULL)('the Next.js example', () => {
  let folder, collector, next, url;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'spanlight-nextjs-'));
    collector = await startServer();
    // `npm test` passes its own project's folder on, which would have npm install there.
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(npm_config_local_prefix|NODE_ENV)$/.test(name),
    );
    const env = {
      ...Object.fromEntries(inherited),
      NEXT_TELEMETRY_DISABLED: '1',
      OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
    };
    const options = { cwd: copyExample(folder), env };
    const run = (command, ...args) =>
      promisify(execFile)(command, args, options).catch((error) => {
        throw new Error(error.message + error.stdout);
      });
    await run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', '--ignore-scripts');
    await run(process.execPath, NEXT, 'build');

    let output = '';
    next = spawn(process.execPath, [NEXT, 'start', '--hostname', '127.0.0.1', '--port', '0'], options);
    for (const stream of [next.stdout, next.stderr]) stream.on('data', (text) => (output += text));
    await vi.waitFor(() => expect(output).toMatch(/Ready/), { timeout: 60_000 });
    [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(output);
  }, BUILD_TIMEOUT_MS);

  afterAll(async () => {
    if (next?.kill('SIGKILL')) await once(next, 'exit');
    await collector?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  const spansOf = (trace) =>
    collector.otlp.traces
      .flatMap(({ resourceSpans }) => resourceSpans)
      .flatMap(({ resource, scopeSpans }) =>
        scopeSpans
          .flatMap(({ spans }) => spans)
          .filter(({ traceId }) => traceId === trace)
          .map((span) => ({
            ...span,
            label: `${valuesOf(resource.attributes)['service.name']}: ${span.name}`,
          })),
      );

  /** Without a trace, those of all. */
  const eventsOf = (trace, name) =>
    collector.otlp.logs
      .flatMap(({ resourceLogs }) => resourceLogs.flatMap(({ scopeLogs }) => scopeLogs))
      .flatMap(({ logRecords }) => logRecords)
      .filter(({ traceId, eventName }) => traceId === (trace ?? traceId) && eventName === name);

  /** The span of this name, and its ancestors as far as they have arrived. */
  function chainOf(trace, name) {
    const spans = spansOf(trace);
    const from = (span) =>
      span ? [span, ...from(spans.find(({ spanId }) => spanId === span.parentSpanId))] : [];
    return from(spans.find((span) => span.name === name));
  }
  const labelsOf = (trace, name) => chainOf(trace, name).map(({ label }) => label);

  async function openShop(profile) {
    const page = await profile.newPage();
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on(
      'console',
      (message) => ['warning', 'error'].includes(message.type()) && problems.push(message.text()),
    );
    await page.goto(url);
    // React hangs its handlers on an element as it hydrates it.
    await page.waitForFunction(() => document.querySelector('button').onclick);
    const trace = (await page.getAttribute('meta[name=traceparent]', 'content')).split('-')[1];
    return { page, trace, problems };
  }

  test('render, click, fetch, handler and query form one trace', async ({ profile }) => {
    const { page, trace, problems } = await openShop(profile);
    await page.click('text=Buy a teapot');
    await page.waitForSelector('text=4 left');
    await page.click('text=About');
    await page.waitForURL('**/about');

    await expect
      .poll(() => labelsOf(trace, 'UPDATE products'))
      .toEqual([
        'shop-server: UPDATE products',
        'shop-server: POST /api/orders/[product]',
        'shop-browser: POST',
        'shop-browser: click buy teapot',
        'shop-server: render /',
      ]);
    expect(labelsOf(trace, 'SELECT products')).toEqual([
      'shop-server: SELECT products',
      'shop-server: render /',
    ]);
    await expect
      .poll(() => labelsOf(trace, 'resourceFetch'))
      .toEqual(['shop-browser: resourceFetch', 'shop-browser: documentLoad', 'shop-server: render /']);

    const views = () =>
      eventsOf(undefined, 'browser.page_view').map(({ body }) => valuesOf(body.kvlistValue.values));
    await expect.poll(views).toMatchObject([
      { title: '/', url: url + '/' },
      { title: '/about', type: 1, url: url + '/about' },
    ]);
    expect(eventsOf(trace, 'browser.page_view')).toHaveLength(1);
    expect(eventsOf(trace, 'ordered')).toMatchObject([
      { spanId: chainOf(trace, 'click buy teapot')[0].spanId },
    ]);
    expect(spansOf(trace).filter(({ name }) => /^(documentLoad|click buy teapot)$/.test(name))).toHaveLength(
      2,
    );
    expect(JSON.stringify(collector.otlp)).not.toContain('/api/otel');
    expect(problems).toEqual([]);
  });

  test('an error of the database fails the spans above it, in a trace of its own visit', async ({
    profile,
  }) => {
    const { page, trace } = await openShop(profile);
    await page.click('text=Buy a kettle');
    await expect
      .poll(() => chainOf(trace, 'UPDATE products').map(({ status }) => status.code === 2))
      .toEqual([true, true, true, false, false]);
    expect(chainOf(trace, 'UPDATE products')[1].status.message).toContain('violates check constraint');
  });

  test('each navigation has a trace, and a view that is named by its template', async ({ profile }) => {
    const page = await profile.newPage();
    await page.goto(url + '/about?first');
    const views = () =>
      eventsOf(undefined, 'browser.page_view')
        .map(({ traceId, body }) => ({ traceId, ...valuesOf(body.kvlistValue.values) }))
        .filter((view) => /first|sencha/.test(view.referrer));
    await page.waitForFunction(() => document.querySelector('a').onclick);
    await page.click('text=Our sencha');
    await expect.poll(views).toHaveLength(1);
    await page.goBack();
    await expect.poll(views).toMatchObject([
      { title: '/teas/[name]', url: url + '/teas/sencha' },
      { title: '/about', url: url + '/about?first' },
    ]);
    expect(views()[0].traceId).not.toBe(views()[1].traceId);
  });

  test('notFound() is an answer, and no error', async () => {
    const trace = 'ab'.repeat(16);
    const headers = { traceparent: `00-${trace}-${'cd'.repeat(8)}-01` };
    expect((await fetch(url + '/api/orders/spoon', { method: 'POST', headers })).status).toBe(404);
    await expect.poll(() => chainOf(trace, 'UPDATE products')).toHaveLength(2);
    const [, handler] = chainOf(trace, 'UPDATE products');
    expect(Number(valuesOf(handler.attributes)['http.response.status_code'])).toBe(404);
    expect(handler.status.code).not.toBe(2);
  });

  test("the proxy passes on the collector's answer, and refuses what is not telemetry", async () => {
    const post = (signal, body) =>
      fetch(`${url}/api/otel/v1/${signal}`, { method: 'POST', body, headers: { cookie: 'a=b' } });
    collector.intercept = ({ body }, response) =>
      body === 'busy'
        ? response.writeHead(429, { 'Retry-After': '7' }).end()
        : body === 'down' && response.destroy();

    const busy = await post('metrics', 'busy');
    expect([busy.status, busy.headers.get('retry-after')]).toEqual([429, '7']);
    expect(collector.posts.find(({ body }) => body === 'busy').headers).not.toHaveProperty('cookie');
    expect((await post('traces', 'down')).status).toBe(502);
    expect((await post('other', '{}')).status).toBe(404);
    expect((await post('logs', 'x'.repeat(1_000_001))).status).toBe(413);
  });
});
