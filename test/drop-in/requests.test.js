import { describe, expect } from 'vitest';
import { matchesDomain } from '../../src/collectors/requests/correlation.ts';
import { test } from '../support/fixtures.js';

const TRACEPARENT = '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01';

/** Page set-up: `send(url, prepare)` makes an XHR and settles when it has ended. */
const XHR = `window.send = (url, prepare) => new Promise((resolve) => {
  const xhr = new XMLHttpRequest();
  xhr.open('GET', url);
  xhr.onloadend = () => setTimeout(resolve);
  prepare?.(xhr);
  xhr.send();
})`;

async function dependencies(page, server) {
  await page.evaluate(() => appInsights.flush());
  expect(page.errors).toEqual([]);
  return server.dataOf('RemoteDependency');
}

describe('fetch', () => {
  /** Runs in the page: makes a request in each shape, and says what the app could observe. */
  async function fetchEveryWay() {
    class Options {
      #method = 'PUT';
      get method() {
        return this.#method;
      }
    }
    const request = () =>
      new Request('/api/200', {
        method: 'POST',
        body: 'body',
        headers: { a: 'request' },
        referrer: '/from',
        credentials: 'omit',
      });
    const frozen = Object.freeze({ method: 'post', body: 'x', headers: Object.freeze({ a: '1' }) });
    const shared = new Headers({ a: '1' });
    const shapes = [
      ['/api/200', frozen],
      [
        '/api/200',
        {
          headers: [
            ['a', '1'],
            ['a', '2'],
          ],
        },
      ],
      ['/api/200', { headers: shared }],
      ['/api/200', { headers: new Map([['a', 'iterator']]).entries() }],
      [new URL('/api/200', location.href), null],
      [{ toString: () => '/api/200' }],
      ['/api/200', Object.create({ method: 'DELETE', headers: { a: 'inherited' } })],
      ['/api/200', new Options()],
      ['/api/200', new Request('/other', { headers: { a: 'as init' } })],
      [request()],
      [request(), { headers: { b: 'init' }, credentials: 'include' }],
      [request(), { signal: AbortSignal.abort('why') }],
      ['/api/200', { headers: { 'bad name': 'x' } }],
      ['/api/200', { headers: null }],
      ['/api/200', 5],
      ['http://'],
      ['data:,x'],
      [],
    ];
    const outcomes = [];
    for (const args of shapes) {
      const promise = fetch(...args);
      outcomes.push([
        promise.constructor === Promise,
        await promise.then((response) => response.status, String),
      ]);
    }
    return [outcomes, [...shared], fetch.name, fetch.length];
  }

  test('behaves as the native one for every shape of argument', async ({ open, server, profile }) => {
    await profile.addCookies([{ name: 'app', value: '1', url: server.url }]);
    async function observe(load) {
      const seen = await (
        await open({ load, config: { disableCookiesUsage: true } })
      ).evaluate(fetchEveryWay);
      const requests = server.requests.splice(0);
      return {
        seen,
        requests: requests.map(({ headers: { traceparent, 'request-id': id, ...headers }, ...rest }) => ({
          ...rest,
          headers,
        })),
        traced: requests.filter(({ headers }) => headers.traceparent).length,
      };
    }
    const native = await observe(false);
    expect(await observe(true)).toEqual({ ...native, traced: 11 });
  });

  test('leaves responses alone: streams close, and WebAssembly compiles', async ({ open, server }) => {
    let isClosed = false;
    server.serve('/endless', (request, response) =>
      response.on('close', () => (isClosed = true)).write('x'.repeat(2000)),
    );
    server.serve('/empty.wasm', Buffer.from('0061736d01000000', 'hex'), {
      'Content-Type': 'application/wasm',
    });
    const page = await open();
    await page.evaluate(() =>
      appInsights.startActiveSpan('s', async () => {
        const reader = (await fetch('/endless')).body.getReader();
        await reader.read();
        await reader.cancel();
        await WebAssembly.compileStreaming(fetch('/empty.wasm'));
      }),
    );
    await expect.poll(() => isClosed).toBe(true);
    expect(await dependencies(page, server)).toHaveLength(3);
  });

  test('a rejection that the app does not handle is still reported, once', async ({ open, server }) => {
    server.serve('/drop', (request, response) => response.destroy());
    const page = await open();
    await page.evaluate(() => void fetch('/drop'));
    await expect.poll(() => page.errors).toEqual(['Failed to fetch']);
  });

  test('an abort is no failure, nor is an opaque response; a time-out is', async ({
    open,
    server,
    otherServer,
  }) => {
    const page = await open({ setup: XHR });
    const names = await page.evaluate(async (other) => {
      const controller = new AbortController();
      const aborted = fetch('/api/200?delay=5000', controller).catch((error) => error.name);
      controller.abort();
      const names = [
        await aborted,
        await fetch('/api/200?delay=5000', { signal: AbortSignal.timeout(1) }).catch((error) => error.name),
      ];
      await fetch(other + '/api/200', { mode: 'no-cors' });
      await window.send('/api/200?delay=5000', (xhr) => setTimeout(() => xhr.abort()));
      await window.send('/api/200?delay=5000', (xhr) => (xhr.timeout = 1));
      return names;
    }, otherServer.url);
    expect(names).toEqual(['AbortError', 'TimeoutError']);
    expect(
      (await dependencies(page, server)).map(({ success, resultCode, properties }) => [
        success,
        resultCode,
        properties.aborted,
      ]),
    ).toEqual([
      [true, '0', 'true'],
      [false, '0', undefined],
      [true, '0', undefined],
      [true, '0', 'true'],
      [false, '0', undefined],
    ]);
  });

  test('polyfilled over XHR, it gives one record and one header', async ({ open, server }) => {
    const polyfill = `window.fetch = (url, init) => send(url, (xhr) => new Headers(init.headers).forEach((value, name) => xhr.setRequestHeader(name, value))).then(() => new Response())`;
    const page = await open({ setup: `${XHR}; ${polyfill}`, config: { transports: 1 } });
    await page.evaluate(() => fetch('/api/200', {}).then(() => window.send('/api/201')));
    expect((await dependencies(page, server)).map(({ type }) => type)).toEqual(['Fetch', 'Ajax']);
    expect(server.requests[0].headers.traceparent).toMatch(/^00-\w{32}-\w{16}-01$/);
  });

  test('is reported when the page is left right after it', async ({ open, server }) => {
    const page = await open({ config: { enableAjaxPerfTracking: true } });
    await page.evaluate(() => void fetch('/api/200').then(() => (location.href = '/blank')));
    await page.waitForURL('**/blank');
    await expect.poll(() => server.named('GET /api/200')).toBeDefined();
  });
});

describe('XHR', () => {
  test('a synchronous or reused one is tracked each time, and misuse throws as it would', async ({
    open,
    server,
  }) => {
    const page = await open();
    const errors = await page.evaluate(async () => {
      const xhr = new XMLHttpRequest();
      const errorOf = (action) => {
        try {
          action();
        } catch (error) {
          return error.name;
        }
      };
      const errors = [
        errorOf(() => xhr.send()),
        errorOf(() => xhr.open('TRACE', '/')),
        errorOf(() => xhr.open()),
      ];
      xhr.open('GET', '/api/200', false);
      xhr.send();
      xhr.open('post', new URL('/api/201', location.href));
      await new Promise((resolve) => {
        xhr.onload = () => {
          xhr.onload = () => setTimeout(resolve);
          xhr.open('GET', '/api/202');
          xhr.send();
        };
        xhr.send();
        errors.push(errorOf(() => xhr.send()));
      });
      return [errors, Object.keys(xhr)];
    });
    expect(errors).toEqual([['InvalidStateError', 'SecurityError', 'TypeError', 'InvalidStateError'], []]);
    expect((await dependencies(page, server)).map(({ name, resultCode }) => `${name} ${resultCode}`)).toEqual(
      ['GET /api/200 200', `POST ${server.url}/api/201 201`, 'GET /api/202 202'],
    );
  });

  test('the error text is read from any type of response', async ({ open, server }) => {
    const page = await open({ setup: XHR, config: { enableAjaxErrorStatusText: true } });
    await page.evaluate(async () => {
      for (const type of ['', 'json', 'blob'])
        await window.send('/api/500', (xhr) => (xhr.responseType = type));
    });
    const withBody = 'Internal Server Error - {"status":500}';
    expect(
      (await dependencies(page, server)).map(({ success, properties }) => [success, properties.responseText]),
    ).toEqual([
      [false, withBody],
      [false, withBody],
      [false, 'Internal Server Error'],
    ]);
  });
});

describe('correlation', () => {
  test.for([
    [0, ['request-id']],
    [1, ['request-id', 'traceparent']],
    [2, ['traceparent']],
    [17, ['request-id', 'traceparent', 'tracestate']],
    [18, ['traceparent', 'tracestate']],
  ])(
    'mode %i sends %j, for the span under which the request began',
    async ([distributedTracingMode, names], { open, server }) => {
      const page = await open({
        setup: XHR,
        config: { distributedTracingMode },
        head: '<meta name="tracestate" content="a=1">',
      });
      await page.evaluate(() =>
        appInsights.startActiveSpan('parent', () => fetch('/api/200').then(() => window.send('/api/201'))),
      );
      const records = await dependencies(page, server);
      server.requests.forEach(({ headers }, index) => {
        const [, traceId, spanId] = /^\|(\w+)\.(\w+)/.exec(records[index].id);
        const all = {
          'request-id': `|${traceId}.${spanId}`,
          traceparent: `00-${traceId}-${spanId}-01`,
          tracestate: 'a=1',
        };
        for (const name in all) expect(headers[name]).toBe(names.includes(name) ? all[name] : undefined);
        expect(server.envelopes[index].tags).toMatchObject({
          'ai.operation.id': traceId,
          'ai.operation.parentId': records[2].id,
        });
      });
    },
  );

  test('the app’s own traceparent stays', async ({ open, server }) => {
    const page = await open({ setup: XHR });
    await page.evaluate(async (value) => {
      await fetch('/api/200', { headers: { TraceParent: value } });
      await window.send('/api/200', (xhr) => xhr.setRequestHeader('TRACEPARENT', value));
    }, TRACEPARENT);
    expect(server.requests.map(({ headers }) => headers.traceparent)).toEqual([TRACEPARENT, TRACEPARENT]);
    expect(await dependencies(page, server)).toHaveLength(2);
  });

  test.for([
    [{}, false],
    [{ enableCorsCorrelation: true }, true],
    [{ enableCorsCorrelation: true, correlationHeaderDomains: ['127.0.0.1'] }, true],
    [{ enableCorsCorrelation: true, correlationHeaderDomains: ['27.0.0.1'] }, false],
    [{ enableCorsCorrelation: true, correlationHeaderExcludedDomains: ['127.*'] }, false],
    [{ enableCorsCorrelation: true, correlationHeaderExcludePatterns: ['/api/'] }, false],
    [{ enableCorsCorrelation: true, disableCorrelationHeaders: true }, false],
  ])(
    'under %j, another origin gets headers: %s',
    async ([config, isCorrelated], { open, server, otherServer }) => {
      const page = await open({ config });
      await page.evaluate((url) => fetch(url), `${otherServer.url}/api/200`);
      expect(otherServer.requests.map(({ method, headers }) => method + !!headers.traceparent)).toEqual(
        isCorrelated ? ['OPTIONSfalse', 'GETtrue'] : ['GETfalse'],
      );
      expect(await dependencies(page, server)).toMatchObject([
        { target: new URL(otherServer.url).host, data: `${otherServer.url}/api/200` },
      ]);
    },
  );

  test.for([
    ['example.com', 'example.com', true],
    ['example.com', 'api.EXAMPLE.com:8443', true],
    ['example.com', 'notexample.com', false],
    ['example.com', 'example.com.evil.test', false],
    ['example.com', 'exampleXcom', false],
    ['*.example.com', 'a.b.example.com', true],
    ['*.example.com', 'example.com', false],
    ['example.com:8443', 'example.com:8443', true],
    ['example.com:8443', 'example.com:9', false],
  ])('the domain %s matches %s: %s', ([pattern, host, matches]) =>
    expect(matchesDomain(pattern, new URL(`https://${host}`))).toBe(matches),
  );

  test('the application id from the service goes out as Request-Context', async ({ open, server }) => {
    server.intercept = (post, response) => response.end('{"appId":"app-1"}');
    const page = await open();
    await page.evaluate(() =>
      appInsights.flush(true, appInsights.trackEvent({ name: 'e' })).then(() => fetch('/api/200')),
    );
    expect(server.requests[0].headers['request-context']).toBe('appId=cid-v1:app-1');
  });

  test('the page joins the trace in a Server-Timing header, unless told not to', async ({ open }) => {
    const headers = { 'Server-Timing': `traceparent;desc="${TRACEPARENT}"` };
    const parentOf = async (config) =>
      (await open({ headers, config })).evaluate(() => appInsights.context.telemetryTrace.parentID);
    expect([await parentOf({}), await parentOf({ traceHdrMode: 0 })]).toEqual(['b7ad6b7169203331', '']);
  });
});

describe('options', () => {
  test('listeners change ids or veto headers, and initializers change or drop records', async ({
    open,
    server,
  }) => {
    const page = await open();
    await page.evaluate(async () => {
      appInsights.addDependencyListener((details) => {
        details.context.input = details.input;
        details.spanId = 'a'.repeat(16);
        return details.input !== '/api/201';
      });
      appInsights.addDependencyInitializer(({ item, properties, context }) => {
        properties.input = context.input;
        return item.responseCode !== 202;
      });
      for (const status of [200, 201, 202]) await fetch('/api/' + status);
    });
    expect(server.requests.map(({ headers }) => headers.traceparent?.slice(36))).toEqual([
      'aaaaaaaaaaaaaaaa-01',
      undefined,
      'aaaaaaaaaaaaaaaa-01',
    ]);
    expect((await dependencies(page, server)).map(({ properties }) => properties.input)).toEqual([
      '/api/200',
      '/api/201',
    ]);
  });

  test('tracked headers leave out credentials in any case; context and timing are added', async ({
    open,
    server,
  }) => {
    server.serve('/login', '', { 'WWW-Authenticate': 'secret', 'X-Served-By': 'a' });
    const config = {
      enableRequestHeaderTracking: true,
      enableResponseHeaderTracking: true,
      enableAjaxPerfTracking: true,
      ajaxPerfLookupDelay: 500,
    };
    const page = await open({
      config,
      setup: `${XHR}; config.addRequestContext = ({ status }) => ({ seen: status })`,
    });
    await page.evaluate(async () => {
      const headers = { AUTHORIZATION: 'secret', 'x-Api-Key': 'secret', 'X-Own': '1' };
      await (await fetch('/login', { headers })).text();
      await window.send('/login', (xhr) =>
        Object.entries(headers).forEach((header) => xhr.setRequestHeader(...header)),
      );
    });
    await expect.poll(() => dependencies(page, server)).toHaveLength(2);
    for (const { properties } of server.dataOf('RemoteDependency')) {
      expect(JSON.stringify(properties)).not.toContain('secret');
      expect([
        JSON.parse(properties.requestHeaders)['x-own'],
        JSON.parse(properties.responseHeaders)['x-served-by'],
        properties.seen,
      ]).toEqual(['1', 'a', '200']);
      expect(JSON.parse(properties.ajaxPerf).responseEnd).toBeGreaterThan(0);
    }
  });

  test('patterns, the bypass mark and the switches exclude requests, also at run time', async ({
    open,
    server,
  }) => {
    const page = await open({
      setup: `${XHR}; config.excludeRequestFromAutoTrackingPatterns = [/health/g, '/api/2\\\\d4']`,
    });
    await page.evaluate(async () => {
      const mark = { Microsoft_ApplicationInsights_BypassAjaxInstrumentation: true };
      for (const url of ['/HEALTH', '/HEALTH', '/api/204']) await fetch(url);
      await fetch('/api/200', mark);
      await window.send('/api/200', (xhr) => Object.assign(xhr, mark));
      appInsights.updateCfg({ disableFetchTracking: true });
      await fetch('/api/200');
      await window.send('/api/201');
    });
    expect((await dependencies(page, server)).map(({ name }) => name)).toEqual(['GET /api/201']);
    expect(server.requests.filter(({ headers }) => headers.traceparent)).toHaveLength(1);
  });

  test('the limit per view is lifted by the next view', async ({ open, server }) => {
    const page = await open({ config: { maxAjaxCallsPerView: 2 } });
    await page.evaluate(async () => {
      for (const status of [200, 201, 202]) await fetch('/api/' + status);
      appInsights.trackPageView();
      await fetch('/api/203');
    });
    expect((await dependencies(page, server)).map(({ resultCode }) => resultCode)).toEqual([
      '200',
      '201',
      '203',
    ]);
  });

  test('our own requests are not tracked, even behind a wrapper that calls later', async ({
    open,
    server,
  }) => {
    const page = await open();
    await page.evaluate(async () => {
      const inner = fetch;
      window.fetch = async (url, { method, body }) => inner(await url, { method, body });
      await appInsights.flush(true, appInsights.trackEvent({ name: 'e' }));
    });
    expect(await dependencies(page, server)).toEqual([]);
  });
});
