import { OtlpChannel } from 'spanlight/otlp';
import { expect, vi } from 'vitest';
import { diagnosticsOf, test as base } from '../support/fixtures.js';
import { logsOf, spansOf } from './otlp.js';

const test = base.extend({
  /** `alone(options, config)` gives an instance with no connection string. */
  alone: ({ load, server }, use) =>
    use((options, config) =>
      load({
        connectionString: undefined,
        extensions: [new OtlpChannel({ url: server.url, ...options })],
        ...config,
      }),
    ),
});

/** Answers the next posts with these `[status, body, headers]`, and later ones as usual. */
function answerWith(server, ...replies) {
  server.intercept = (_post, response) => {
    const [status, body, headers] = replies.shift() ?? [];
    return status && response.writeHead(status, headers).end(JSON.stringify(body));
  };
}

test.for([429, 502, 503, 504])('%i is retried', async (status, { alone, server }) => {
  const app = alone();
  answerWith(server, [status]);
  app.trackTrace({ message: 'again' });

  expect([await app.flush(), await app.flush()]).toEqual([false, true]);
  expect(logsOf(server)).toHaveLength(1);
});

test.for([400, 401, 408, 500])(
  '%i is not retried, whatever the root retryCodes say',
  async (status, { alone, server }) => {
    const app = alone({}, { retryCodes: [status] });
    answerWith(server, [status]);
    app.trackTrace({ message: 'once' });
    await app.flush();

    expect(app.getStats()).toEqual({ tracked: 1, sent: 0, held: 0, dropped: { NonRetryableStatus: 1 } });
  },
);

test('a flush does not cut Retry-After short', async ({ alone, server }) => {
  const app = alone();
  answerWith(server, [429, {}, { 'Retry-After': '600' }]);
  app.trackTrace({ message: 'later' });

  expect([await app.flush(), await app.flush()]).toEqual([false, false]);
  expect(server.posts).toHaveLength(1);
});

test('a partial success is counted and reported, and nothing is sent again', async ({ alone, server }) => {
  const app = alone();
  answerWith(
    server,
    [200, { partialSuccess: { rejectedSpans: '2', errorMessage: 'too old' } }],
    [200, { partialSuccess: { errorMessage: 'slow down' } }],
  );
  for (const count of [5, 1]) {
    for (let index = 0; index < count; index++) app.startSpan('span').end();
    await app.flush();
  }

  expect(server.posts).toHaveLength(2);
  expect(app.getStats()).toEqual({ tracked: 6, sent: 4, held: 0, dropped: { NonRetryableStatus: 2 } });
  expect(diagnosticsOf(app).join()).toMatch(/rejected 2 of 5 records. too old.*warns: slow down/);
});

test.for(['/v2/track', '/v1/logs'])(
  '%s hanging holds up no other destination',
  async (stuck, { load, server }) => {
    const app = load({ maxBatchInterval: 1, extensions: [new OtlpChannel({ url: server.url })] });
    server.intercept = ({ path }) => path === stuck;
    for (const round of [1, 2]) {
      app.trackTrace({ message: 'log' });
      app.startSpan('span').end();
      await expect.poll(() => spansOf(server).length).toBe(round);
    }

    await expect.poll(() => logsOf(server).length + server.ofKind('Message').length).toBe(2);
  },
);

test('each channel gets its own headers and none of the other', async ({ load, server, otherServer }) => {
  const channel = new OtlpChannel({
    url: `${otherServer.url}/v1/traces/`,
    headers: { 'x-key': 'otlp' },
    getHeaders: async () => ({ 'x-fresh': 'otlp' }),
    enableGzip: true,
  });
  const plain = new OtlpChannel({ url: otherServer.url, identifier: 'Plain' });
  const app = load({
    customHeaders: [{ header: 'x-custom', value: 'azure' }],
    getHeaders: () => ({ authorization: 'azure' }),
    extensions: [channel, plain],
  });
  app.trackTrace({ message: 'all three' });
  await app.flush();

  const own = ({ headers }) =>
    Object.keys(headers)
      .filter((name) => /^(x-|authorization|content-encoding)/.test(name))
      .sort()
      .join();
  expect(server.posts.map(own)).toEqual(['authorization,x-custom']);
  expect(otherServer.posts.map(own).sort()).toEqual(['', 'content-encoding,x-fresh,x-key']);
  expect(app.getStats('Plain').sent).toBe(1);
});

test('the options of the channel cannot overrule consent or the kill switch', async ({ alone, server }) => {
  for (const config of [{ consent: 'pending' }, { disableTelemetry: true }]) {
    const app = alone({ consent: 'granted', disableTelemetry: false }, config);
    app.trackTrace({ message: 'kept back' });
    await app.flush();
  }
  expect(server.posts).toEqual([]);
});

test('an unusable url is named, and what waits is sent once it is put right', async ({ alone, server }) => {
  const app = alone({ url: '/otlp' });
  app.trackTrace({ message: 'waits' });
  expect(await app.flush()).toBe(false);
  expect(diagnosticsOf(app)).toEqual([expect.stringMatching(/OtlpChannel sends nothing.*"\/otlp"/)]);

  app.updateCfg({ extensionConfig: { OtlpChannel: { url: server.url } } });
  expect(await app.flush()).toBe(true);
  expect(logsOf(server)).toHaveLength(1);
});

test.for([
  ['localhost:4318', '"localhost:4318" lacks http:// or https://'],
  ['127.0.0.1:4318/v1/logs', 'lacks http:// or https://'],
  ['grpc://localhost:4317', 'must be an http(s) URL'],
  ['http://ann:secret@localhost', 'must not hold a user name or password.'],
  [undefined, 'it has no url'],
])('the url %s gets one console error with the cause', async ([url, cause], { alone }) => {
  using error = vi.spyOn(console, 'error').mockImplementation(() => {});
  alone({ url });

  expect(error.mock.calls).toEqual([[expect.stringContaining(cause)]]);
});

test('a signal goes to its own URL as it is given, or else under url, or else nowhere', async ({
  alone,
  server,
}) => {
  const own = [];
  server.serve('/ingest/', (request, response) => response.end(void own.push(request.url)));
  const urls = { logs: `${server.url}/ingest/?key=1` };
  for (const url of [server.url, undefined]) {
    const app = alone({ url, urls });
    app.trackTrace({ message: 'log' });
    app.startSpan('span').end();
    expect(await app.flush()).toBe(true);
    expect(diagnosticsOf(app)).toEqual([]);
  }

  expect(own).toEqual(['/ingest/?key=1', '/ingest/?key=1']);
  expect(server.posts.map(({ path }) => path)).toEqual(['/v1/traces']);
});

test.for([
  ['a Status', '{"code":3,"message":"unknown tenant"}'],
  ['a list of errors', '{"itemsReceived":1,"errors":[{"index":0,"message":"Invalid key"}]}'],
  ['a page', '<h1>No</h1>\r\n\u001b<p>entry', '<h1>No</h1> <p>entry'],
  ['a long text', 'x'.repeat(100_000), 'x'.repeat(300)],
  ['a URL with a password', 'see https://ann:secret@a.test/', 'see https://REDACTED:REDACTED@a.test/'],
])(
  'in both protocols, a refusal with %s has its reason reported',
  async ([, body, reason = body], { load, server }) => {
    const app = load({ extensions: [new OtlpChannel({ url: server.url })] });
    server.intercept = (_post, response) => response.writeHead(400).end(body);
    app.trackTrace({ message: 'refused' });
    await app.flush();

    expect(diagnosticsOf(app).sort()).toEqual(
      ['/v1/logs', '/v2/track'].map(
        (path) => `Telemetry was dropped: ${server.url}${path} answered 400. ${reason}`,
      ),
    );
  },
);

test('bytes are a bytesValue wherever they stand, and a list of numbers is not', async ({
  alone,
  server,
}) => {
  const app = alone();
  const values = {
    bytes: new Uint8Array([0, 255]),
    buffer: Buffer.from('hi'),
    inner: { all: [new Uint8Array([1])] },
    list: [1],
  };
  app.startSpan('span', { attributes: values }).addEvent('event', values).end();
  app.trackEvent({ name: 'event', properties: values });
  await app.flush();

  const expected = { bytes: 'AP8=', buffer: 'aGk=', inner: { all: ['AQ=='] }, list: [1] };
  expect([spansOf(server)[0].attributes, logsOf(server)[0].attributes]).toMatchObject([expected, expected]);
  expect(server.posts.map(({ body }) => body.match(/"bytesValue"/g).length).sort()).toEqual([3, 6]);
});
