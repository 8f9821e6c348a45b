import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { connect, createServer as createHttp2Server } from 'node:http2';
import express from 'express';
import { activeContext, CompositePropagator, getBaggage, W3CBaggagePropagator } from 'spanlight';
import { renderTraceMeta, traceErrors, traceRequests } from 'spanlight/server';
import { describe, expect } from 'vitest';
import { diagnosticsOf, sleep } from '../support/fixtures.js';
import { PARENT_ID, send, test, TRACE_ID, traceparent } from './support.js';

/** A listener for `http` that runs `handler` through the middleware. */
function plain(appInsights, options, handler = (request, response) => response.end('ok')) {
  const trace = traceRequests(appInsights, options);
  return (request, response) => trace(request, response, () => handler(request, response));
}

describe('with http', () => {
  test('the span continues the trace, and the sampler sees it before its route', async ({
    traced,
    listen,
    server,
  }) => {
    const sampled = [];
    const shouldSample = (context, traceId, name, kind, attributes) => {
      sampled.push({ traceId, name, kind, attributes: { ...attributes } });
      return { decision: 2 };
    };
    const { appInsights, ended } = traced({ sampler: { shouldSample } });
    const url = await listen(plain(appInsights, { route: () => '/orders/:id' }));
    const headers = { traceparent, tracestate: 'shop=1', host: 'shop.test:8080', 'user-agent': 'probe/1' };
    await send(url + '/orders/7?token=secret&page=2', { headers });

    const [span] = await ended();
    const attributes = {
      'http.request.method': 'GET',
      'network.protocol.version': '1.1',
      'url.path': '/orders/7',
      'url.query': 'token=REDACTED&page=2',
      'url.scheme': 'http',
      'client.address': '127.0.0.1',
      'client.port': expect.any(Number),
      'server.address': 'shop.test',
      'server.port': 8080,
      'user_agent.original': 'probe/1',
    };
    expect(sampled).toStrictEqual([{ traceId: TRACE_ID, name: 'GET', kind: 1, attributes }]);
    expect(span.attributes).toEqual({
      ...attributes,
      'http.route': '/orders/:id',
      'http.response.status_code': 200,
    });
    expect(span.spanContext().traceState.serialize()).toBe('shop=1');
    expect(server.named('GET /orders/:id')).toMatchObject({
      tags: { 'ai.operation.id': TRACE_ID, 'ai.operation.parentId': PARENT_ID },
      data: { baseType: 'RequestData', baseData: { responseCode: '200', success: true } },
    });
    expect(server.posts[0].body).not.toContain('secret');
    expect(diagnosticsOf(appInsights)).toEqual([]);
  });

  test('concurrent requests keep their own spans, in stream events too', async ({ traced, listen }) => {
    const { appInsights, spans, ended } = traced();
    const handler = (request, response) =>
      request.resume().on('end', async () => {
        await sleep(request.url.length % 3);
        appInsights.startSpan(request.url).end();
        response.end();
      });
    const url = await appInsights.startActiveSpan('start-up', () => listen(plain(appInsights, {}, handler)));
    const post = (_, index) =>
      send(`${url}/${index}`, {
        method: 'POST',
        body: 'x'.repeat(200_000),
        headers: { traceparent: 'nonsense' },
      });
    await Promise.all(Array.from({ length: 20 }, post));

    const served = await ended(20);
    expect(new Set(served.map((span) => span.spanContext().traceId)).size).toBe(20);
    for (const span of served) {
      expect(span.parentSpanId).toBeUndefined();
      expect(spans.find(({ name }) => name === span.attributes['url.path']).parentSpanId).toBe(
        span.spanContext().spanId,
      );
    }
  });

  test('forwarded headers count only with trustProxy', async ({ traced, listen }) => {
    const { appInsights, ended } = traced();
    const legacy = {
      host: 'inner.test',
      'x-forwarded-for': '203.0.113.7, 192.0.2.1',
      'x-forwarded-host': 'legacy.test',
      'x-forwarded-proto': 'https',
    };
    const both = {
      ...legacy,
      forwarded: 'for="[2001:db8::1]:4711";Host="shop.test:8443", for=192.0.2.9;proto=http',
    };
    const trusting = await listen(plain(appInsights, { trustProxy: true }));
    await send(await listen(plain(appInsights)), { headers: both });
    await send(trusting, { headers: legacy });
    await send(trusting, { headers: both });

    const keys = ['client.address', 'url.scheme', 'server.address', 'server.port'];
    expect((await ended(3)).map(({ attributes }) => keys.map((key) => attributes[key]))).toEqual([
      ['127.0.0.1', 'http', 'inner.test', undefined],
      ['203.0.113.7', 'https', 'legacy.test', undefined],
      ['2001:db8::1', 'https', 'shop.test', 8443],
    ]);
  });

  test('an error is recorded and reaches the caller as it was', async ({ traced, listen, server }) => {
    const { appInsights, ended } = traced();
    const thrown = [new RangeError('No stock'), 'plain text'];
    const caught = [];
    const listener = plain(appInsights, {}, ({ url }) => {
      if (url === '/sync') throw thrown[1];
      return appInsights.startActiveSpan('reserve', () => Promise.reject(thrown[0]));
    });
    const url = await listen(async (request, response) => {
      try {
        await listener(request, response);
      } catch (error) {
        caught.push(error);
        response.writeHead(500).end();
      }
    });
    await send(url + '/async');
    await send(url + '/sync');

    expect(await ended(2)).toMatchObject([
      { status: { code: 2, message: 'No stock' }, attributes: { 'error.type': 'RangeError' } },
      { status: { code: 2, message: 'plain text' }, attributes: { 'error.type': 'string' } },
    ]);
    expect(caught[0]).toBe(thrown[0]);
    expect(caught[1]).toBe(thrown[1]);
    expect(server.ofKind('Exception')).toHaveLength(2);
  });

  test('a client that leaves ends the span, and a later error is kept', async ({
    traced,
    listen,
    server,
  }) => {
    const { appInsights, ended } = traced();
    const listener = plain(appInsights, {}, async (request, response) => {
      client.destroy();
      await once(response, 'close');
      throw new Error('Too late');
    });
    let handled;
    const url = await listen((request, response) => (handled = listener(request, response).catch(String)));
    const client = httpRequest(url)
      .on('error', () => {})
      .end();

    const [span] = await ended();
    expect(span).toMatchObject({ status: { code: 0 }, attributes: { aborted: true } });
    expect(span.attributes).not.toHaveProperty(['http.response.status_code']);
    expect(await handled).toBe('Error: Too late');
    await appInsights.flush();
    expect(server.ofKind('Exception')[0].tags['ai.operation.parentId']).toBe(span.spanContext().spanId);
    expect(diagnosticsOf(appInsights)).toEqual([]);
  });

  test('a response that the server breaks off is an error', async ({ traced, listen }) => {
    const { appInsights, ended } = traced();
    const url = await listen(
      plain(appInsights, {}, (request, response) => response.destroy(new Error('Disk'))),
    );
    await expect(send(url)).rejects.toThrow();
    expect(await ended()).toMatchObject([{ status: { code: 2, message: 'Disk' } }]);
  });

  test('HTTP/2 requests are traced, cancelled ones too', async ({ traced, listen }) => {
    const { appInsights, ended } = traced();
    const handler = (request, response) => (request.url === '/' ? response.end() : stuck.close(8));
    const session = connect(await listen(createHttp2Server(plain(appInsights, {}, handler))));
    await once(session.request({ ':path': '/' }).resume(), 'end');
    const stuck = session.request({ ':path': '/stuck' });

    const [done, cancelled] = await ended(2);
    session.close();
    expect(done.attributes).toMatchObject({ 'network.protocol.version': '2', 'server.address': '127.0.0.1' });
    expect([done.attributes.aborted, cancelled.attributes.aborted]).toEqual([undefined, true]);
  });

  test('the configured propagator reads the headers', async ({ traced, listen }) => {
    const propagator = new CompositePropagator({ propagators: [new W3CBaggagePropagator()] });
    const { appInsights, ended } = traced({ propagator });
    const handler = (request, response) => response.end(getBaggage(activeContext()).getEntry('tier').value);
    const url = await listen(plain(appInsights, {}, handler));
    expect(await send(url, { headers: { traceparent, baggage: 'tier=gold' } })).toEqual({
      status: 200,
      body: 'gold',
    });
    expect((await ended())[0].parentSpanId).toBeUndefined();
  });

  test('callbacks that throw are reported, and the request is served', async ({ traced, listen }) => {
    const failing = (message) => () => {
      throw new Error(message);
    };
    const { appInsights, ended } = traced({ propagator: { extract: failing('extract') } });
    const url = await listen(plain(appInsights, { ignore: failing('ignore'), route: failing('route') }));
    expect(await send(url, { method: 'PURGE' })).toEqual({ status: 200, body: 'ok' });
    expect(await ended()).toMatchObject([
      {
        name: 'HTTP',
        attributes: { 'http.request.method': '_OTHER', 'http.request.method_original': 'PURGE' },
      },
    ]);
    expect(diagnosticsOf(appInsights)).toEqual(
      ['ignore', 'extract', 'route'].map((one) => `A callback failed: ${one}`),
    );
    expect(() => traceRequests({})).toThrow('traceRequests() needs an ApplicationInsights instance');
  });

  test('ignored and unsampled requests are served without telemetry', async ({ traced, listen, server }) => {
    const { appInsights } = traced();
    const handler = (request, response) => response.end(renderTraceMeta(appInsights));
    const url = await listen(plain(appInsights, { ignore: ({ url }) => url === '/health' }, handler));
    const { body } = await send(url, { headers: { traceparent: traceparent.replace(/01$/, '00') } });
    expect(body).toMatch(new RegExp(`^<meta name="traceparent" content="00-${TRACE_ID}-[0-9a-f]{16}-00">$`));
    // It comes over the same connection.
    expect((await send(url + '/health')).body).toBe('');
    await appInsights.flush();
    expect(server.posts).toEqual([]);
  });
});

describe('with Express', () => {
  function shop(appInsights) {
    const orders = express.Router({ mergeParams: true });
    orders.use(traceRequests(appInsights));
    orders.get('/', (request, response) => response.json(request.params));
    orders.post('/:order', express.json(), (request, response) => {
      appInsights.startSpan('insert').end();
      response.status(201).json([request.baseUrl, request.route.path]);
    });
    orders.get('/:order/broken', () => Promise.reject(new TypeError('No total')));
    orders.get('/:order/missing', (request, response, next) =>
      next(Object.assign(new Error('Gone'), { status: 404 })),
    );
    return express()
      .set('env', 'test')
      .use(traceRequests(appInsights))
      .get('/busy', (request, response) => response.sendStatus(503))
      .get('/named', (request, response) =>
        response.json(appInsights.getActiveSpan().updateName('Mine').name),
      )
      .use('/shops/:shop', express.Router().use('/orders', orders))
      .use(traceErrors(appInsights));
  }

  test('spans are named by the whole route, with status and errors', async ({ traced, listen, server }) => {
    const { appInsights, spans, ended } = traced();
    const url = await listen(shop(appInsights));
    const json = { method: 'POST', body: '{}', headers: { 'content-type': 'application/json' } };
    expect((await send(url + '/shops/a%20b/orders/1', json)).body).toBe('["/shops/a%20b/orders","/:order"]');
    const paths = ['/shops/shops/orders', '/shops/7/orders/1/broken', '/shops/7/orders/1/missing'];
    for (const path of [...paths, '/busy', '/named', '/nowhere']) await send(url + path);

    const served = await ended(7);
    expect(
      served.map(({ name, status, attributes }) => [
        name,
        attributes['http.response.status_code'],
        status.code,
        attributes['error.type'],
      ]),
    ).toEqual([
      ['POST /shops/:shop/orders/:order', 201, 0, undefined],
      ['GET /shops/:shop/orders', 200, 0, undefined],
      ['GET /shops/:shop/orders/:order/broken', 500, 2, 'TypeError'],
      ['GET /shops/:shop/orders/:order/missing', 404, 0, 'Error'],
      ['GET /busy', 503, 2, '503'],
      ['Mine', 200, 0, undefined],
      ['GET', 404, 0, undefined],
    ]);
    expect(spans[0].parentSpanId).toBe(served[0].spanContext().spanId);
    expect(server.dataOf('Exception').map(({ exceptions }) => exceptions[0].message)).toEqual([
      'TypeError: No total',
      'Gone',
    ]);
    expect(diagnosticsOf(appInsights)).toEqual([]);
  });

  test('a rendered page, its click and the handler form one trace', async ({
    traced,
    listen,
    server,
    open,
  }) => {
    const { appInsights, ended } = traced();
    const setup = 'config.instrumentations = [Spanlight.clickInstrumentation]; config.traceHdrMode = 3';
    const scripts = await server.servePage({ entries: ['spanlight', 'spanlight/browser-events'], setup });
    const app = express()
      .use(traceRequests(appInsights))
      .post('/buy', (request, response) => response.end())
      .get('/', (request, response) =>
        response.send(`<!doctype html><link rel="icon" href="data:,">${renderTraceMeta(appInsights)}
          <script src="${scripts}.sdk.js"></script><script src="${scripts}.start.js"></script>
          <button onclick="fetch('/buy', { method: 'POST' })">Buy</button>`),
      );
    const tracestate = `shop="><b>&amp;'`;
    const url = await listen((request, response) => {
      if (request.url === '/') Object.assign(request.headers, { traceparent, tracestate });
      app(request, response);
    });
    const page = await open(url);
    await page.click('button');
    await ended(2);
    await expect
      .poll(() => page.evaluate(() => window.appInsights.flush()).then(() => server.envelopes))
      .toHaveLength(4);

    const [rendered, handled] = server.ofKind('Request');
    const [click, call] = ['InProc', 'Fetch'].map((type) =>
      server.envelopes.find(({ data }) => data.baseData.type === type),
    );
    const chain = [rendered, click, call, handled];
    const ids = chain.map(({ data }) => /([0-9a-f]{16})\.?$/.exec(data.baseData.id)[1]);
    expect(chain.map(({ tags }) => tags['ai.operation.parentId'])).toEqual([PARENT_ID, ...ids.slice(0, 3)]);
    expect(chain.map(({ tags }) => tags['ai.operation.id'])).toEqual(Array(4).fill(TRACE_ID));
    expect(await page.getAttribute('meta[name=tracestate]', 'content')).toBe(tracestate);
  });
});
