import { expect } from 'vitest';
import { bundle } from '../support/bundle.js';
import { ENGINES, launchEngine } from '../support/engines.js';
import { test } from '../support/fixtures.js';
import { logsOf, pointsOf, spansOf } from './otlp.js';

const entries = ['spanlight', 'spanlight/otlp', 'spanlight/logs', 'spanlight/metrics'];
const otlpTo = (url) => `config.extensions = [new Spanlight.OtlpChannel({ url: '${url}' })]`;

test('a page with only a relative OTLP url sends its views, errors and requests', async ({
  open,
  server,
}) => {
  const page = await open({
    entries,
    config: { connectionString: undefined, enableAutoRouteTracking: true },
    setup: otlpTo('../'),
  });
  await page.evaluate(async () => {
    appInsights.trackPageView();
    await appInsights.startActiveSpan('load cart', () => fetch('/api/404?token=abc'));
    history.pushState({}, '', '/shop/deep/pay');
    setTimeout(() => {
      throw new RangeError('uncaught', { cause: new Error('the cause') });
    });
  });
  const named = (name) => logsOf(server).filter(({ eventName }) => eventName === name);
  await expect
    .poll(async () => {
      await page.evaluate(() => appInsights.flush());
      return ['browser.page_view', 'browser.page_view.performance', 'exception'].map(
        (name) => named(name).length,
      );
    })
    .toEqual([2, 1, 1]);

  const [request, parent] = ['GET', 'load cart'].map((name) =>
    spansOf(server).find((span) => span.name === name),
  );
  const identity = {
    'session.id': expect.any(String),
    'user.id': expect.any(String),
    'enduser.pseudo.id': expect.any(String),
  };
  expect(spansOf(server)).toHaveLength(2);
  expect(request).toMatchObject({
    kind: 3,
    parentSpanId: parent.spanId,
    status: { code: 2 },
    attributes: {
      ...identity,
      'url.full': `${server.url}/api/404?token=REDACTED`,
      'http.response.status_code': 404,
    },
    resource: { 'telemetry.sdk.language': 'webjs', 'browser.language': expect.any(String) },
  });
  expect(server.requests.find(({ url }) => url.startsWith('/api')).headers.traceparent).toBe(
    `00-${request.traceId}-${request.spanId}-01`,
  );
  expect(named('browser.page_view')).toMatchObject([
    { attributes: identity, body: { type: 0, title: 'Shop', url: `${server.url}/shop/cart` } },
    { body: { type: 1, url: `${server.url}/shop/deep/pay`, referrer: `${server.url}/shop/cart` } },
  ]);
  expect(named('browser.page_view.performance')[0].body.domProcessing).toBeTypeOf('number');
  expect(named('exception')[0]).toMatchObject({
    severityNumber: 17,
    attributes: {
      'exception.type': 'RangeError',
      'exception.stacktrace': expect.stringContaining('Caused by: Error: the cause'),
    },
  });
  expect(server.envelopes).toEqual([]);
});

test('automatic requests carry baggage through the configured propagator', async ({ open, server }) => {
  const propagators = '[new Spanlight.W3CTraceContextPropagator(), new Spanlight.W3CBaggagePropagator()]';
  const page = await open({
    entries,
    setup: `config.traceCfg = { propagator: new Spanlight.CompositePropagator({ propagators: ${propagators} }) }`,
  });
  await page.evaluate(async () => {
    await Spanlight.withBaggage({ user: 'Zoë, Jr.' }, async () => {
      await fetch('/api/200?fetch');
      const xhr = new XMLHttpRequest();
      xhr.open('GET', '/api/200?xhr');
      await new Promise((onloadend) => Object.assign(xhr, { onloadend }).send());
    });
  });
  await page.evaluate(() => fetch('/api/200?outside').then(() => {}));

  expect(
    server.requests.map(({ url, headers }) => [url, headers.baggage, headers.traceparent.length]),
  ).toEqual([
    ['/api/200?fetch', 'user=Zo%C3%AB%2C%20Jr.', 55],
    ['/api/200?xhr', 'user=Zo%C3%AB%2C%20Jr.', 55],
    ['/api/200?outside', undefined, 55],
  ]);
});

test.for(ENGINES)(
  'leaving a page in %s sends all three signals to another origin',
  async (engine, { server, otherServer, onTestFinished }) => {
    const browser = await launchEngine(engine);
    onTestFinished(() => browser.close());
    const tab = await browser.newTab();
    await tab.goto(await server.servePage({ entries, setup: otlpTo(otherServer.url) }));
    await tab.evaluate(() => {
      const meter = Spanlight.createMeterProvider(appInsights).getMeter('shop');
      const exporter = {
        export(spans, done) {
          navigator.sendBeacon('/exported', spans.map(({ name }) => name).join());
          done({ code: 0 });
        },
      };
      appInsights.updateCfg({
        traceCfg: {
          spanProcessors: [new Spanlight.BatchSpanProcessor(exporter, { scheduledDelayMillis: 1e6 })],
        },
      });
      appInsights.startSpan('early').end();
      meter.createCounter('clicks').add(2);
      Spanlight.createLoggerProvider(appInsights).getLogger('shop').emit({ body: 'bye' });
      addEventListener('pagehide', () => {
        meter.createHistogram('vital').record(7);
        appInsights.startSpan('late').end();
      });
    });
    await tab.goto(`${server.url}/blank`);

    const sorted = (list) => list.sort().join();
    await expect
      .poll(() => ({
        spans: sorted(spansOf(otherServer).map(({ name }) => name)),
        logs: sorted(logsOf(otherServer).map(({ body }) => body)),
        points: sorted(pointsOf(otherServer).map(({ name }) => name)),
        metrics: sorted(server.dataOf('Metric').map(({ metrics }) => metrics[0].name)),
        exported: sorted(server.requests.filter(({ url }) => url === '/exported').map(({ body }) => body)),
      }))
      .toEqual({
        spans: 'early,late',
        logs: 'bye',
        points: 'clicks,vital',
        metrics: 'clicks,vital',
        exported: 'early,late',
      });
  },
);

test('a web vital that is final only at exit arrives as an event with a body', async ({ open, server }) => {
  const page = await open({
    entries: [...entries, 'spanlight/browser-events'],
    setup: `${otlpTo('/')}.concat(new Spanlight.BrowserEventsPlugin())`,
    body: '<h1>Cart</h1>',
  });
  await page.waitForFunction(() => performance.getEntriesByName('first-contentful-paint').length);
  await page.evaluate(
    () => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))),
  );
  await page.goto(`${server.url}/blank`);

  await expect
    .poll(() => logsOf(server).find(({ body }) => /^cls$/i.test(body?.name)))
    .toMatchObject({
      eventName: 'browser.web_vital',
      body: { value: 0 },
      attributes: { 'session.id': expect.any(String) },
    });
});

test('what a failing back end missed is sent by the next page', async ({ open, server }) => {
  server.intercept = ({ path }, response) => path.startsWith('/v1/') && response.writeHead(503).end();
  const page = await open({ entries, setup: otlpTo('/') });
  await page.evaluate(() => {
    appInsights.trace.getTracer('first page').startSpan('kept').end();
    return appInsights.flush();
  });
  await page.goto(`${server.url}/blank`);
  server.intercept = undefined;
  await page.goto(`${server.url}/shop/cart`);

  await expect.poll(() => spansOf(server)).toMatchObject([{ name: 'kept', scope: { name: 'first page' } }]);
});

test('the unmodified fetch instrumentation nests in our spans, and does not trace our posts', async ({
  open,
  server,
}) => {
  const app = await bundle(`
    import { trace } from '@opentelemetry/api';
    import { registerInstrumentations } from '@opentelemetry/instrumentation';
    import { FetchInstrumentation } from '@opentelemetry/instrumentation-fetch';
    import { ApplicationInsights } from 'spanlight';
    import { registerOpenTelemetry } from 'spanlight/otel';
    import { OtlpChannel } from 'spanlight/otlp';
    window.started = [];
    const traceCfg = { spanProcessors: [{ onStart: ({ name }) => started.push(name) }] };
    const config = { disableFetchTracking: true, traceCfg, extensions: [new OtlpChannel({ url: '/' })] };
    window.appInsights = new ApplicationInsights({ config }).loadAppInsights();
    registerOpenTelemetry(appInsights);
    registerInstrumentations({ instrumentations: [new FetchInstrumentation()] });
    window.run = () => appInsights.startActiveSpan('ours', async () => {
      await new Promise((resolve) => setTimeout(resolve, 1));
      await trace.getTracer('app').startActiveSpan('theirs', async (span) => {
        await null;
        await (await fetch('/api/200')).text();
        span.end();
      });
    });`);
  server.serve('/app.js', app);
  const page = await open(
    server.serve('/app', '<!doctype html><link rel="icon" href="data:,"><script src="/app.js"></script>'),
  );
  await page.evaluate(() => window.run());
  await expect
    .poll(() => page.evaluate(() => appInsights.flush()).then(() => spansOf(server).length))
    .toBe(3);

  const [ours, theirs, request] = ['ours', 'theirs', 'GET'].map((name) =>
    spansOf(server).find((span) => span.name === name),
  );
  expect([theirs.parentSpanId, request.parentSpanId]).toEqual([ours.spanId, theirs.spanId]);
  expect(request.scope.name).toBe('@opentelemetry/instrumentation-fetch');
  expect(server.requests[0].headers.traceparent).toBe(`00-${ours.traceId}-${request.spanId}-01`);
  expect(await page.evaluate(() => window.started)).toEqual(['ours', 'theirs', 'GET']);
  expect(server.posts.filter(({ headers }) => headers.traceparent)).toEqual([]);
  expect(page.errors).toEqual([]);
});
