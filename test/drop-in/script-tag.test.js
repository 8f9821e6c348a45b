import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { getSdkLoaderScript } from '@microsoft/applicationinsights-web-snippet';
import { parse } from 'acorn';
import { createSnippet } from 'spanlight/snippet';
import { describe, expect } from 'vitest';
import { ENGINES, launchEngine } from '../support/engines.js';
import { test } from '../support/fixtures.js';
import { ALL_ONCE, failWith, tally } from '../support/tally.js';

const built = (name) => readFileSync(new URL(`../../dist/browser/${name}`, import.meta.url), 'utf8');
const BUNDLES = ['spanlight.min.js', 'spanlight.es5.min.js'];
const hashes = JSON.parse(built('integrity.json'));

const EARLY_CALLS = `
  window.held = appInsights;
  appInsights.addTelemetryInitializer(function (item) { item.tags['ai.cloud.role'] = 'shop'; });
  appInsights.trackEvent({ name: 'early' });
  throw new RangeError('early');`;

/** The script is held back until the page's own scripts have run. */
function servePage(
  server,
  loader,
  { before = '', after = EARLY_CALLS, bundle = BUNDLES[0], headers, nonce = '' } = {},
) {
  server.serve('/sdk.js', (request, response) =>
    setTimeout(() => response.writeHead(200, { 'Content-Type': 'text/javascript' }).end(built(bundle)), 200),
  );
  const scripts = [before, loader, after].map((text) => `<script nonce="${nonce}">${text}</script>`).join('');
  return server.serve(
    '/page',
    `<!doctype html><title>Page</title><link rel="icon" href="data:,">${scripts}`,
    headers,
  );
}

const ourLoader = (server, options) =>
  createSnippet({
    src: '/sdk.js',
    config: { connectionString: server.connectionString, maxBatchInterval: 10 },
    ...options,
  });
const kinds = (server) => server.envelopes.map(({ data }) => data.baseType).sort();
const EARLY_KINDS = ['EventData', 'ExceptionData', 'PageviewData', 'PageviewPerformanceData'];

test.for(BUNDLES)('%s has its hash and a source map', (name) => {
  const code = built(name);
  expect(hashes[name]).toBe('sha384-' + createHash('sha384').update(code).digest('base64'));
  const lines = code.slice(0, code.indexOf('Spanlight is already loaded')).split('\n');
  const position = { line: lines.length, column: lines.at(-1).length };
  expect(originalPositionFor(new TraceMap(built(`${name}.map`)), position).source).toMatch(
    /src\/core\/core\.ts$/,
  );
});

describe('our loader', () => {
  test.for(ENGINES)('queues early calls and errors in %s', async (engine, { server, onTestFinished }) => {
    const browser = await launchEngine(engine);
    onTestFinished(() => browser.close());
    const tab = await browser.newTab();
    await tab.goto(servePage(server, ourLoader(server, { integrity: hashes[BUNDLES[0]] })));
    await expect.poll(() => kinds(server)).toEqual(EARLY_KINDS);
    expect(server.named('early').tags['ai.cloud.role']).toBe('shop');

    await tab.evaluate(() => window.held.startActiveSpan('late', () => void reportError(new Error('late'))));
    await expect.poll(() => server.named('late')).toBeDefined();
    expect(server.dataOf('Exception')).toHaveLength(2);
  });

  test.for(BUNDLES)(
    'records early spans with their times and parents for %s',
    async (bundle, { open, server }) => {
      const after = `
      window.began = Date.now();
      appInsights.startActiveSpan('outer', function (span) {
        span.setAttribute('a', 1);
        appInsights.trackEvent({ name: 'inside' });
        appInsights.startSpan('inner').end();
        window.outer = span;
        return new Promise(function (resolve) { window.finish = resolve; });
      });
      appInsights.startSpan('given', {}, window.outer).end();
      try {
        appInsights.startActiveSpan('failing', {}, function () { throw new Error('no'); });
      } catch (error) { window.caught = error.message; }
      window.ended = Date.now();`;
      const page = await open(
        servePage(server, ourLoader(server, { trackPageView: false }), { after, bundle }),
      );
      await expect.poll(() => server.named('inner')).toBeDefined();
      const { began, ended, caught } = await page.evaluate(() => {
        window.outer.setAttribute('b', 2);
        window.finish();
        return { began: window.began, ended: window.ended, caught: window.caught };
      });
      await expect.poll(() => server.named('outer')).toBeDefined();

      const outer = server.named('outer').data.baseData;
      expect(outer.properties).toMatchObject({ a: '1', b: '2' });
      for (const name of ['inside', 'inner', 'given']) {
        const { tags, time } = server.named(name);
        expect(tags['ai.operation.parentId']).toBe(outer.id);
        expect(Date.parse(time)).toBeGreaterThanOrEqual(began);
        expect(Date.parse(time)).toBeLessThanOrEqual(ended);
      }
      expect([caught, server.named('failing').data.baseData.success]).toEqual(['no', false]);
      expect(server.named('failing').tags['ai.operation.parentId']).toBeUndefined();
    },
  );

  test('tries the next source, under a nonce and Trusted Types', async ({ open, server }) => {
    const headers = {
      'Content-Security-Policy':
        "script-src 'nonce-n'; require-trusted-types-for 'script'; trusted-types spanlight",
    };
    const loader = ourLoader(server, {
      src: ['/missing.js', '/sdk.js'],
      name: 'telemetry',
      trackPageView: false,
    });
    const page = await open(
      servePage(server, loader, { headers, nonce: 'n', after: `telemetry.trackEvent({ name: 'early' })` }),
    );
    await expect.poll(() => kinds(server)).toEqual(['EventData']);
    expect(page.errors).toEqual([]);
  });

  test.for([
    ['is missing', { src: '/missing.js' }],
    ['fails its hash', { integrity: hashes[BUNDLES[1]] }],
  ])('leaves the page working if the script %s', async ([, options], { open, server }) => {
    const page = await open(servePage(server, ourLoader(server, options), { after: '' }));
    await expect.poll(() => page.evaluate(() => appInsights.queue.length)).toBe(0);
    const result = await page.evaluate(() => {
      appInsights.trackEvent({ name: 'e' });
      return [
        appInsights.startActiveSpan('s', (span) => span.setAttribute('a', 1) && 'ran'),
        appInsights.queue.length,
      ];
    });
    expect([result, page.errors, server.posts]).toEqual([['ran', 0], [], []]);
  });

  test('is small ES5, keeps text as text, and refuses what it cannot hold', () => {
    const config = { instrumentationKey: 'k', accountId: '</script><!--\u2028' };
    const snippet = createSnippet({ src: '/sdk.js', config });
    expect(() => parse(snippet, { ecmaVersion: 5 })).not.toThrow();
    expect(snippet).not.toMatch(/<\/|<!--/);
    expect(snippet.length).toBeLessThan(2500);
    expect(() => createSnippet({ config })).toThrow(/needs src/);
    expect(() => createSnippet({ src: '/a.js', config: { connectionString: 'junk' } })).toThrow(
      /not Key=Value/,
    );
    expect(() => createSnippet({ src: '/a.js', config: { ...config, getNewId() {} } })).toThrow(/"getNewId"/);
    expect(() => createSnippet({ src: '/a.js', config: { ...config, ignoreErrors: [/x/] } })).toThrow(
      /only JSON/,
    );
  });
});

test('a page with the snippet of the Application Insights SDK changes only src', async ({ open, server }) => {
  const cfg = {
    connectionString: server.connectionString,
    maxBatchInterval: 10,
    enableUnhandledPromiseRejectionTracking: true,
  };
  const original = getSdkLoaderScript({ connectionString: server.connectionString });
  const settingsAt = original.lastIndexOf('{"src":');
  expect(settingsAt).toBeGreaterThan(0);
  // `cr` and `dle` switch off its fall-back CDNs and its report of a failed download.
  const snippet = `${original.slice(0, settingsAt)}{
    src: '/sdk.js', crossOrigin: 'anonymous', cr: false, dle: true, cfg: ${JSON.stringify(cfg)},
    onInit: function (sdk) { window.userAtInit = sdk.context.user.id; },
  });`;
  const page = await open(
    servePage(server, snippet, {
      after: `function reject() { Promise.reject(new TypeError('late')); }; ${EARLY_CALLS}`,
    }),
  );
  await expect.poll(() => kinds(server)).toEqual(EARLY_KINDS);
  await page.evaluate(() => window.reject());
  await expect.poll(() => server.dataOf('Exception')).toHaveLength(2);

  const state = await page.evaluate(() => {
    reportError(new SyntaxError('late'));
    const published = [window.Microsoft.ApplicationInsights, window.Microsoft.ApplicationInsights3].map(
      (names) => typeof names.ApplicationInsights,
    );
    return window.held
      .flush()
      .then(() => [
        'queue' in window.held,
        window.held.core.isInitialized(),
        window.userAtInit.length,
        published,
      ]);
  });
  expect(state).toEqual([false, true, 22, ['function', 'function']]);
  expect(
    server
      .dataOf('Exception')
      .map(({ exceptions }) => exceptions[0].typeName)
      .sort(),
  ).toEqual(['RangeError', 'SyntaxError', 'TypeError']);
  expect(server.ofKind('Pageview')[0].tags['ai.internal.snippet']).toMatch(/^\d+$/);
});

describe('the ES5 bundle', () => {
  test('parses as ES5', () => expect(parse(built(BUNDLES[1]), { ecmaVersion: 5 }).type).toBe('Program'));

  test('keeps a property that is named __proto__', async ({ server, profile }) => {
    const loader = ourLoader(server, { config: { connectionString: server.connectionString } });
    const after = `appInsights.trackEvent({ name: 'e', properties: JSON.parse('{"__proto__":"own"}') }); appInsights.flush();`;
    await (await profile.newPage()).goto(servePage(server, loader, { after, bundle: BUNDLES[1] }));
    await expect.poll(() => server.named('e')).toBeDefined();
    expect(Object.entries(server.named('e').data.baseData.properties)).toEqual([['__proto__', 'own']]);
  });

  const STRIP = `
    var gone = 'Promise fetch Map Set WeakMap WeakSet Symbol Proxy Reflect URL Request Response Headers AbortController crypto queueMicrotask globalThis'.split(' ');
    gone.forEach(function (name) { delete window[name]; });
    delete Navigator.prototype.sendBeacon;
    [
      [Object, 'assign entries values fromEntries hasOwn'], [Array, 'from of'], [Number, 'isFinite isInteger isNaN'],
      [Array.prototype, 'includes find findIndex findLast flat flatMap fill at keys values entries'],
      [String.prototype, 'includes startsWith endsWith padStart padEnd repeat replaceAll trimStart trimEnd at'],
    ].forEach(function (pair) { pair[1].split(' ').forEach(function (name) { delete pair[0][name]; }); });`;

  // The page drives itself: the test driver's own scripts need what it lacks.
  const APP = `
    addEventListener('load', function () { setTimeout(function () {
      appInsights.startActiveSpan('parent', function () {
        var xhr = new XMLHttpRequest();
        xhr.open('GET', '/api/200');
        xhr.onload = function () {
          history.pushState({}, '', '/route');
          appInsights.trackEvent({ name: 'restored', properties: { names: gone.filter(function (name) { return name in window; }).join() } });
          appInsights.flush().then(function () {
            appInsights.trackEvent({ name: 'e0' });
            location.href = '/page?again';
          });
        };
        xhr.send();
        appInsights.startSpan('child').end();
      });
    }, 100); });
    throw new RangeError('early');`;

  test('works in a page without Promise, fetch, Map, Symbol or sendBeacon, and adds none of them', async ({
    server,
    profile,
  }) => {
    server.intercept = failWith([503]);
    const config = {
      connectionString: server.connectionString,
      enableAutoRouteTracking: true,
      maxBatchInterval: 200,
    };
    const after = `if (!location.search) { ${APP} }`;
    await (
      await profile.newPage()
    ).goto(servePage(server, ourLoader(server, { config }), { before: STRIP, after, bundle: BUNDLES[1] }), {
      waitUntil: 'commit',
    });

    await expect.poll(() => tally(server, 1)).toEqual(ALL_ONCE);
    await expect
      .poll(() => server.dataOf('Pageview').map(({ url }) => url.slice(server.url.length)))
      .toEqual(['/page', '/route', '/page?again']);
    const parentId = server.named('parent').data.baseData.id;
    expect(['child', 'GET /api/200'].map((name) => server.named(name).tags['ai.operation.parentId'])).toEqual(
      [parentId, parentId],
    );
    expect(server.named('restored').data.baseData.properties.names).toBe('');
    expect(server.dataOf('Exception')).toMatchObject([{ exceptions: [{ typeName: 'RangeError' }] }]);
    expect([server.dataOf('Message'), server.rejected]).toEqual([[], []]);
    expect(server.requests.find(({ url }) => url === '/api/200').headers.traceparent).toHaveLength(55);
  });
});
