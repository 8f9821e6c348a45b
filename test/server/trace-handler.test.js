import { AsyncLocalStorage } from 'node:async_hooks';
import { runInNewContext } from 'node:vm';
import { traceHandler } from 'spanlight/server';
import { expect } from 'vitest';
import { bundle } from '../support/bundle.js';
import { diagnosticsOf, sleep } from '../support/fixtures.js';
import { PARENT_ID, test, TRACE_ID, traceparent } from './support.js';

// These requests are handed to the handler, and never sent.
const requestTo = (path, init) => new Request('https://shop.test' + path, init);

test('the handler keeps its receiver, arguments and response, under a span', async ({ traced }) => {
  const { appInsights, spans, ended } = traced();
  const response = new Response('made', { status: 201 });
  const seen = [];
  async function handler(...args) {
    await sleep(1);
    appInsights.startSpan('insert').end();
    seen.push(this, ...args);
    return response;
  }
  const worker = { fetch: traceHandler(appInsights, handler, { route: '/orders/[id]' }) };
  const request = requestTo('/orders/7?page=2#top', {
    method: 'PUT',
    headers: { traceparent, 'x-forwarded-for': '203.0.113.7' },
  });

  expect(await worker.fetch(request, 'env')).toBe(response);
  expect(seen).toEqual([worker, request, 'env']);
  const [span] = await ended();
  expect(span).toMatchObject({ name: 'PUT /orders/[id]', parentSpanId: PARENT_ID, status: { code: 0 } });
  expect(span.attributes).toEqual({
    'http.request.method': 'PUT',
    'url.path': '/orders/7',
    'url.query': 'page=2',
    'url.scheme': 'https',
    'server.address': 'shop.test',
    'http.route': '/orders/[id]',
    'http.response.status_code': 201,
  });
  expect(spans[0].parentSpanId).toBe(span.spanContext().spanId);
  expect(appInsights.getActiveSpan()).toBeNull();
});

test('a synchronous handler stays so, and may name its route itself', async ({ traced }) => {
  const { appInsights, ended } = traced();
  const handle = traceHandler(appInsights, () => {
    appInsights.getActiveSpan().setAttribute('http.route', '/:page');
    return new Response(null, { status: 502 });
  });
  expect(handle(requestTo('/about')).status).toBe(502);
  expect(await ended()).toMatchObject([
    { name: 'GET /:page', status: { code: 2 }, attributes: { 'error.type': '502' } },
  ]);
});

test.for([
  ['an error', new SyntaxError('Bad JSON'), 500, 'SyntaxError'],
  ['undefined', undefined, 500, 'undefined'],
  ['a response', new Response(null, { status: 401 }), 401],
  [
    'a redirect of Next.js',
    Object.assign(new Error(), { digest: 'NEXT_REDIRECT;replace;/a;404;b;307;' }),
    307,
  ],
  ['its not-found', Object.assign(new Error(), { digest: 'NEXT_HTTP_ERROR_FALLBACK;404' }), 404],
])('throwing %s reaches the caller', async ([, thrown, status, type], { traced, server }) => {
  const { appInsights, ended } = traced();
  await expect(traceHandler(appInsights, () => Promise.reject(thrown))(requestTo('/'))).rejects.toBe(thrown);
  const [{ attributes }] = await ended();
  expect([attributes['http.response.status_code'], attributes['error.type']]).toEqual([status, type]);
  expect(server.ofKind('Exception')).toHaveLength(type ? 1 : 0);
});

test('an abort ends the span, whether or not the handler notices', async ({ traced, server }) => {
  const { appInsights, ended } = traced();
  const controller = new AbortController();
  const request = requestTo('/', { signal: controller.signal });
  void traceHandler(appInsights, () => new Promise(() => {}))(request);
  controller.abort();
  expect(() => traceHandler(appInsights, ({ signal }) => signal.throwIfAborted())(request)).toThrow(
    'aborted',
  );

  const aborted = { status: { code: 0 }, attributes: { aborted: true } };
  expect(await ended(2)).toMatchObject([aborted, aborted]);
  expect(server.ofKind('Exception')).toEqual([]);
  expect(diagnosticsOf(appInsights)).toEqual([]);
});

test('something that is no request is reported, and still handled', ({ traced }) => {
  const { appInsights } = traced();
  expect(traceHandler(appInsights, (value) => value + 1)(1)).toBe(2);
  expect(diagnosticsOf(appInsights)).toEqual([expect.stringContaining('Invalid URL')]);
  expect(() => traceHandler(appInsights)).toThrow('needs a function');
});

test('it works in an edge runtime, with an instance from another copy of the package', async ({ server }) => {
  const { Request, Response, Headers, URL, AbortController, TextEncoder, fetch, setTimeout, clearTimeout } =
    globalThis;
  const scope = {
    Request,
    Response,
    Headers,
    URL,
    AbortController,
    TextEncoder,
    fetch,
    setTimeout,
    clearTimeout,
  };
  const required = new Set();
  scope.require = (name) => required.add(name) && { AsyncLocalStorage };
  const options = { conditions: ['edge-light'], external: ['node:*'] };
  const source = `import { ApplicationInsights } from 'spanlight';
    export const appInsights = new ApplicationInsights({ config: { connectionString: '${server.connectionString}' } });`;
  const copies = [
    await bundle(source, { ...options, globalName: 'first' }),
    await bundle(`export * from 'spanlight/server'`, { ...options, globalName: 'second' }),
  ];
  runInNewContext(copies.join(';'), scope);

  const appInsights = scope.first.appInsights.loadAppInsights();
  const handle = scope.second.traceHandler(appInsights, async () => {
    await sleep(1);
    appInsights.trackEvent({ name: 'served' });
    return new Response();
  });
  await handle(requestTo('/', { headers: { traceparent } }));
  await appInsights.unload();

  expect([...required]).toEqual(['node:async_hooks']);
  expect(server.named('served').tags).toMatchObject({
    'ai.operation.id': TRACE_ID,
    'ai.operation.parentId': server.named('GET').data.baseData.id,
  });
  expect(await bundle(`export * from 'spanlight/server'`, { conditions: ['worker'] })).not.toContain('node:');
});
