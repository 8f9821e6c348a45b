import { expect } from 'vitest';
import { bundle } from '../support/bundle.js';
import { test } from '../support/fixtures.js';

const OTLP = {
  entries: ['spanlight', 'spanlight/otlp'],
  setup: 'config.extensions = [new Spanlight.OtlpChannel({ url: location.origin })]',
};

const spansOf = (server) =>
  server.otlp.traces
    .flatMap(({ resourceSpans }) => resourceSpans)
    .flatMap(({ scopeSpans }) => scopeSpans)
    .flatMap(({ spans }) => spans);
const attributeOf = (span, name) => span.attributes.find(({ key }) => key === name)?.value.stringValue;

async function dependencies(page, server) {
  await page.evaluate(() => appInsights.flush());
  expect(page.errors).toEqual([]);
  return server.dataOf('RemoteDependency');
}

function serveFaults(server) {
  server.serve('/never', () => {});
  server.serve('/cut', (request, response) => response.destroy());
  server.serve('/endless', (request, response) => response.write('x'.repeat(4000)));
  server.serve('/cut-body', (request, response) =>
    response.writeHead(200, { 'Content-Length': 9000 }).write('x'.repeat(4000), () => response.destroy()),
  );
}

/** Runs in the page. Each request has its case as the query. */
async function endEveryWay() {
  const xhrs = (url, prepare) =>
    new Promise((resolve) => {
      const xhr = new XMLHttpRequest();
      xhr.open('GET', url);
      prepare?.(xhr, () => setTimeout(resolve));
      xhr.addEventListener('loadend', () => setTimeout(resolve));
      xhr.send();
    });
  const abortAt = (state) => (xhr, done) =>
    (xhr.onreadystatechange = () => xhr.readyState === state && done(xhr.abort()));
  const caught = (action) => {
    try {
      action();
    } catch {
      // The record is what is tested.
    }
  };
  await xhrs('/api/200?abort-in-load', (xhr, done) => (xhr.onload = () => done(xhr.abort())));
  await xhrs('/api/500?abort-when-done', abortAt(4));
  await xhrs('/endless?abort-at-headers', abortAt(2));
  await xhrs('/endless?abort-in-body', abortAt(3));
  await xhrs('/never?abort-early', (xhr) => setTimeout(() => xhr.abort()));
  await xhrs('/never?reopened', (xhr, done) => setTimeout(() => done(xhr.open('GET', '/never?unsent'))));
  await xhrs('/never?xhr-timeout', (xhr) => (xhr.timeout = 20));
  await xhrs('/never?retry-in-timeout', (xhr, done) => {
    xhr.timeout = 20;
    xhr.ontimeout = () => done(xhr.open('GET', '/never?unsent'));
  });
  // As axios does, this sets a time-out and enforces it too.
  await xhrs('/never?abort-at-timeout', (xhr) => {
    xhr.timeout = 20;
    queueMicrotask(() => {
      for (const end = performance.now() + 20; performance.now() < end;);
      xhr.abort();
    });
  });
  await xhrs('/cut?retry-in-error', (xhr, done) => {
    xhr.timeout = 1e6;
    xhr.onerror = () => done(xhr.open('GET', '/never?unsent'));
  });
  await xhrs('/cut?xhr-cut');
  await xhrs('/cut-body?xhr-cut-body');

  const xhr = new XMLHttpRequest();
  xhr.open('POST', '/api/200?refused-body');
  caught(() => xhr.send(Symbol()));
  xhr.open('POST', '/api/201?sent-again', false);
  caught(() => xhr.send(Symbol()));
  xhr.send('');
  xhr.open('GET', '/cut?sync-cut', false);
  caught(() => xhr.send());

  const fetched = (url, init) => fetch(url, init).catch(() => {});
  const abortWith = (url, reason) => {
    const controller = new AbortController();
    setTimeout(() => controller.abort(reason));
    return fetched(url, controller);
  };
  await fetched('/cut?fetch-cut');
  await fetched('/never?fetch-timeout', { signal: AbortSignal.timeout(20) });
  await fetched(new Request('/never?any-timeout', { signal: AbortSignal.any([AbortSignal.timeout(20)]) }));
  await fetched('/never?aborted-before', { signal: AbortSignal.abort() });
  await abortWith('/never?text-reason', 'moved on');
  await abortWith('/never?null-reason', null);
  await abortWith('/never?error-reason', new TypeError('moved on'));
  await abortWith('/never?coded-timeout', Object.assign(new Error(), { code: 'ETIMEDOUT' }));
}

test('every way in which a request ends gives one record with its outcome', async ({ open, server }) => {
  serveFaults(server);
  const page = await open(OTLP);
  await page.evaluate(endEveryWay);
  const [aborted, failed, timedOut] = ['0 true aborted', '0 false', '0 false timeout'];
  const expected = [
    ['abort-in-load', '200 true'],
    ['abort-when-done', '500 false'],
    ['abort-at-headers', aborted],
    ['abort-in-body', aborted],
    ['abort-early', aborted],
    ['reopened', aborted],
    ['xhr-timeout', timedOut],
    ['retry-in-timeout', timedOut],
    ['abort-at-timeout', timedOut],
    ['retry-in-error', failed],
    ['xhr-cut', failed],
    ['xhr-cut-body', failed],
    ['sent-again', '201 true'],
    ['sync-cut', failed],
    ['fetch-cut', failed],
    ['fetch-timeout', timedOut],
    ['any-timeout', timedOut],
    ['aborted-before', aborted],
    ['text-reason', aborted],
    ['null-reason', aborted],
    ['error-reason', aborted],
    ['coded-timeout', timedOut],
  ];
  expect(
    (await dependencies(page, server)).map(({ name, resultCode, success, properties }) => [
      name.split('?')[1],
      `${resultCode} ${success} ${properties.aborted ? 'aborted' : (properties['error.type'] ?? '')}`.trim(),
    ]),
  ).toEqual(expected);
  const errorTypes = { [timedOut]: 'timeout', [failed]: '_OTHER', '500 false': '500' };
  expect(spansOf(server).map((span) => attributeOf(span, 'error.type'))).toEqual(
    expected.map(([, outcome]) => errorTypes[outcome]),
  );
});

test('requests that are open when the page is left are recorded as aborted', async ({ open, server }) => {
  serveFaults(server);
  const page = await open({ config: { enableAjaxPerfTracking: true } });
  await page.evaluate(() => {
    fetch('/never?fetch').catch(() => {});
    const xhr = new XMLHttpRequest();
    xhr.open('GET', '/never?xhr');
    xhr.send();
  });
  await page.goto(`${server.url}/blank`);
  await expect
    .poll(() =>
      server
        .dataOf('RemoteDependency')
        .map(({ name, success, properties }) => `${name} ${success} ${properties.aborted}`)
        .sort(),
    )
    .toEqual(['GET /never?fetch true true', 'GET /never?xhr true true']);
});

test('an empty URL is the page’s, and dropped requests do not count toward the limit', async ({
  open,
  server,
}) => {
  const page = await open({ config: { maxAjaxCallsPerView: 2 } });
  await page.evaluate(async () => {
    appInsights.addDependencyInitializer(({ item }) => item.responseCode !== 202);
    appInsights.addTelemetryInitializer(({ baseData }) => baseData.responseCode !== 203);
    await Promise.all([202, 202, 202, 203, 203, 203].map((status) => fetch('/api/' + status)));
    await fetch('', { method: 'POST' });
    for (const status of [200, 201]) await fetch('/api/' + status);
  });
  expect((await dependencies(page, server)).map(({ name }) => name)).toEqual([
    `POST ${server.url}/shop/cart`,
    'GET /api/200',
  ]);
});

test('a redirect to an origin that allows no headers works once its URL is excluded', async ({
  open,
  server,
  otherServer,
}) => {
  const target = otherServer.serve('/file', 'file');
  server.serve('/download', (request, response) => response.writeHead(302, { Location: target }).end());
  const outcome = async (config) =>
    (await open({ config })).evaluate(() =>
      fetch('/download').then(
        ({ status }) => status,
        ({ name }) => name,
      ),
    );
  expect(await outcome({})).toBe('TypeError');
  expect(await outcome({ correlationHeaderExcludePatterns: ['/download'] })).toBe(200);
});

test.for([0, 1, 2])(
  'in mode %i, instances and copies all record the ids that were sent',
  async (mode, { open, server }) => {
    const page = await open({ config: { distributedTracingMode: mode } });
    const load = `(window.all ??= [appInsights]).push(new Spanlight.ApplicationInsights({ config: { connectionString: config.connectionString, distributedTracingMode: ${mode} } }).loadAppInsights())`;
    await page.evaluate(load);
    await page.addScriptTag({ url: '/shop/cart.sdk.js' });
    await page.evaluate(load);
    await page.evaluate(async () => {
      await fetch('/api/200');
      const xhr = new XMLHttpRequest();
      xhr.open('GET', '/api/201', false);
      xhr.send();
      await Promise.all(window.all.map((instance) => instance.flush()));
    });
    expect(server.requests).toHaveLength(2);
    for (const { url, headers } of server.requests) {
      const sent = /(\w{32})\W(\w{16})/.exec(headers.traceparent ?? headers['request-id']).slice(1);
      const recorded = server.envelopes
        .filter(({ data }) => data.baseData.name === `GET ${url}`)
        .map(({ tags, data }) => [tags['ai.operation.id'], data.baseData.id.split('.')[1]]);
      expect(recorded).toEqual([sent, sent, sent]);
    }
  },
);

test('a request keeps the span that was active at open, as axios needs', async ({ open, server }) => {
  const page = await open({ config: { disableAsyncContext: true } });
  await page.addScriptTag({ content: await bundle(`import axios from 'axios'; window.axios = axios;`) });
  await page.evaluate(async () => {
    const xhr = new XMLHttpRequest();
    appInsights.startActiveSpan('opened', () => xhr.open('GET', '/api/200', false));
    xhr.send();
    await appInsights.startActiveSpan('checkout', () => window.axios.get('/api/201'));
  });
  await dependencies(page, server);
  expect(
    ['GET /api/200', 'GET /api/201'].map((name) => server.named(name).tags['ai.operation.parentId']),
  ).toEqual(['opened', 'checkout'].map((name) => server.named(name).data.baseData.id));
});

test('requests follow their span’s sampling, or else the sampler, and pass the choice on', async ({
  open,
  server,
}) => {
  const head = `<meta name="traceparent" content="00-${'a'.repeat(32)}-${'b'.repeat(16)}-00">`;
  const page = await open({ head, setup: 'config.traceCfg = {}' });
  await page.evaluate(async () => {
    const { AlwaysOffSampler, AlwaysOnSampler, ParentBasedSampler } = Spanlight;
    const use = (sampler) => (appInsights.config.traceCfg.sampler = sampler);
    await fetch('/api/200');
    use(new ParentBasedSampler({ root: new AlwaysOnSampler() }));
    await fetch('/api/201');
    use(new AlwaysOnSampler());
    await fetch('/api/202');
    use(new AlwaysOffSampler());
    await appInsights.startActiveSpan('unsampled', () => fetch('/api/203'));
  });
  expect((await dependencies(page, server)).map(({ resultCode }) => resultCode)).toEqual(['200', '202']);
  expect(server.requests.map(({ headers }) => headers.traceparent.slice(-2))).toEqual([
    '00',
    '00',
    '01',
    '00',
  ]);
});

test('renaming a request removes its path and query at every destination', async ({ open, server }) => {
  const page = await open({ ...OTLP, config: { enableAjaxPerfTracking: true } });
  await page.evaluate(async () => {
    const url = '/api/user-4711?email=a@b.test';
    const rename = (fields) => void (fields.name = 'GET /api/:id');
    const filters = [
      () => appInsights.addTelemetryInitializer(({ baseData }) => rename(baseData)),
      () => appInsights.addDependencyInitializer(({ item }) => rename(item)),
      () => appInsights.addDependencyInitializer(({ item }) => void (item.name = '')),
    ];
    for (const add of filters) {
      const filter = add();
      const seen = new Promise((resolve) => appInsights.addDependencyInitializer(() => resolve()));
      await (await fetch(url)).text();
      await seen;
      appInsights.trackDependencyData({
        id: 'd',
        responseCode: 200,
        name: 'GET ' + url,
        target: location.origin + url,
      });
      filter.remove();
    }
  });
  const records = await dependencies(page, server);
  expect([records.length, spansOf(server).length]).toEqual([6, 6]);
  expect(records[0]).toMatchObject({
    name: 'GET /api/:id',
    data: 'GET /api/:id',
    target: new URL(server.url).host,
  });
  expect(server.posts.map(({ body }) => body).join()).not.toMatch(/user-4711|email|b\.test/);
});
