import { AlwaysOnSampler, createResource } from 'spanlight';
import { OtlpChannel } from 'spanlight/otlp';
import { afterEach, expect, vi } from 'vitest';
import { bundle } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { logsOf, spansOf } from './otlp.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

function setVariables(variables, prefix = '') {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(prefix + name, value);
}
const setOtlp = (variables) => setVariables(variables, 'OTEL_EXPORTER_OTLP_');
const alone = (options) => ({ connectionString: undefined, extensions: [new OtlpChannel(options)] });

function sendAll(app) {
  app.startSpan('span').end();
  app.trackTrace({ message: 'log' });
  app.trackMetric({ name: 'metric', average: 1 });
  return app.flush();
}

/** Each post as its path and those headers that a variable can change. */
const postsOf = (server) =>
  server.posts
    .map(({ path, headers }) =>
      [
        path,
        headers['content-type'].split('/')[1],
        headers['content-encoding'],
        headers['x-key'],
        headers['x-team'],
      ]
        .filter(Boolean)
        .join(' '),
    )
    .sort();

test('a channel without options follows the variables, and those of a signal win', async ({
  load,
  server,
  otherServer,
}) => {
  server.intercept = (_post, response) => response.end();
  setOtlp({
    ENDPOINT: `${server.url}/`,
    HEADERS: 'X-Key=a%3Db, x-team=all',
    PROTOCOL: 'HTTP/protobuf',
    COMPRESSION: 'gzip',
    LOGS_ENDPOINT: `${otherServer.url}/v1/logs`,
    LOGS_HEADERS: 'x-key=logs',
    LOGS_PROTOCOL: 'http/json',
  });

  expect(await sendAll(load(alone()))).toBe(true);
  expect(postsOf(server)).toEqual([
    '/v1/metrics x-protobuf gzip a=b all',
    '/v1/traces x-protobuf gzip a=b all',
  ]);
  expect(postsOf(otherServer)).toEqual(['/v1/logs json gzip logs all']);
});

test('the variables of one endpoint never reach another, and add no destination', async ({
  load,
  server,
  otherServer,
}) => {
  setOtlp({
    ENDPOINT: otherServer.url,
    HEADERS: 'x-key=secret',
    PROTOCOL: 'http/protobuf',
    COMPRESSION: 'gzip',
  });
  setVariables({ APPLICATIONINSIGHTS_CONNECTION_STRING: otherServer.connectionString });
  await sendAll(load(alone({ urls: { logs: `${server.url}/v1/logs` } })));
  await sendAll(load());

  const moved = load(alone());
  moved.updateCfg({ extensionConfig: { OtlpChannel: { urls: { traces: `${server.url}/v1/traces` } } } });
  await sendAll(moved);

  expect(postsOf(server)).toEqual(['/v1/logs json', '/v1/traces json', '/v2/track json']);
  expect(otherServer.posts).toEqual([]);
});

test('without an endpoint in the variables, their headers go nowhere', async ({ load, server }) => {
  setOtlp({ HEADERS: 'x-key=secret', COMPRESSION: 'gzip' });
  await sendAll(load(alone({ urls: { logs: `${server.url}/v1/logs` } })));

  expect(postsOf(server)).toEqual(['/v1/logs json gzip']);
});

test('code wins over a variable for the same endpoint', async ({ load, server }) => {
  setOtlp({ ENDPOINT: server.url, HEADERS: 'x-key=variable,x-team=variable', COMPRESSION: 'gzip' });
  const urls = { logs: `${server.url}/v1/logs` };
  await sendAll(load(alone({ urls, headers: { 'X-Key': 'code' }, enableGzip: false })));
  await sendAll(load(alone({ urls, getHeaders: () => ({ 'X-Key': 'fresh' }) })));

  expect(postsOf(server)).toEqual(['/v1/logs json code variable', '/v1/logs json gzip fresh']);
});

test('the timeout ends a request that gets no reply', async ({ load, server }) => {
  setOtlp({ ENDPOINT: server.url, TIMEOUT: '20' });
  server.intercept = () => true;
  const app = load({ ...alone(), isRetryDisabled: true });
  app.trackTrace({ message: 'log' });
  await app.flush();

  expect(app.getStats().dropped).toEqual({ RetriesExhausted: 1 });
});

test('an invalid variable is named without its value, and ignored', async ({ load, server }) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  setOtlp({
    ENDPOINT: server.url,
    HEADERS: 'x-key=se%0Acret',
    PROTOCOL: 'grpc',
    TIMEOUT: '1s',
    COMPRESSION: ' ',
  });
  setVariables({
    OTEL_TRACES_SAMPLER: 'traceidratio',
    OTEL_TRACES_SAMPLER_ARG: '10%',
    OTEL_SDK_DISABLED: '1',
  });
  await sendAll(load(alone()));

  expect(postsOf(server)).toEqual(['/v1/logs json', '/v1/metrics json', '/v1/traces json']);
  expect(
    warn.mock.calls.map(([message]) => /ignored OTEL_(?:EXPORTER_OTLP_)?(\w+)/.exec(message)[1]).sort(),
  ).toEqual(['HEADERS', 'PROTOCOL', 'SDK_DISABLED', 'TIMEOUT', 'TRACES_SAMPLER_ARG']);
  expect(warn.mock.calls.join()).not.toContain('cret');
});

test.for([
  ['always_on', '', [true, true, true]],
  ['always_off', '', [false, false, false]],
  ['traceidratio', '0', [false, false, false]],
  ['traceidratio', '', [true, true, true]],
  ['parentbased_always_on', '', [true, true, false]],
  ['parentbased_always_off', '', [false, true, false]],
  ['parentbased_traceidratio', '0', [false, true, false]],
])(
  'the sampler %s %s decides for no parent, a sampled one and an unsampled one',
  ([name, argument, kept], { load }) => {
    setVariables({ OTEL_TRACES_SAMPLER: name, OTEL_TRACES_SAMPLER_ARG: argument });
    const parent = (traceFlags) => ({
      traceId: 'a'.repeat(32),
      spanId: 'b'.repeat(16),
      traceFlags,
      isRemote: true,
    });
    const decisions = (app) =>
      [undefined, parent(1), parent(0)].map((one) => app.startSpan('span', {}, one).isRecording());

    expect(decisions(load())).toEqual(kept);
    expect(decisions(load({ traceCfg: { sampler: new AlwaysOnSampler() } }))).toEqual([true, true, true]);
  },
);

test('OTEL_SDK_DISABLED stops all channels, unless code says otherwise', async ({ load, server }) => {
  setVariables({ OTEL_SDK_DISABLED: 'TRUE' });
  const app = load({ extensions: [new OtlpChannel({ url: server.url })] });
  await sendAll(app);
  app.updateCfg({ connectionString: server.connectionString }, false);
  await sendAll(app);
  expect(server.posts).toEqual([]);

  await sendAll(load({ disableTelemetry: false }));
  expect(server.envelopes).toHaveLength(3);
});

test('OTEL_SERVICE_NAME names the service in both protocols, unless the config has a resource', async ({
  load,
  server,
}) => {
  const resource = createResource({ serviceName: 'code' });
  setVariables({ OTEL_SERVICE_NAME: 'variable' });
  for (const config of [{}, { resource }])
    await sendAll(load({ ...config, extensions: [new OtlpChannel({ url: server.url })] }));

  expect(server.ofKind('Message').map(({ tags }) => tags['ai.cloud.role'])).toEqual(['variable', 'code']);
  expect(logsOf(server).map((log) => log.resource['service.name'])).toEqual(['variable', 'code']);
  expect(spansOf(server)[0].resource['telemetry.sdk.name']).toBe('spanlight');
});

test('the connection string is read only where loading would throw', async ({ load, server }) => {
  vi.stubEnv('APPLICATIONINSIGHTS_CONNECTION_STRING', '');
  expect(() => load({ connectionString: undefined })).toThrow('Set connectionString');

  setVariables({ APPLICATIONINSIGHTS_CONNECTION_STRING: server.connectionString });
  expect(
    load({ connectionString: undefined, disableTelemetry: true }).config.connectionString,
  ).toBeUndefined();
  await sendAll(load({ connectionString: undefined }));
  expect(server.envelopes).toHaveLength(3);
});

test('only a bundle for servers has the code that reads variables', async () => {
  const source =
    "export { ApplicationInsights, createResource } from 'spanlight'; export { OtlpChannel } from 'spanlight/otlp';";
  const names = /OTEL_|APPLICATIONINSIGHTS_/;
  const options = { format: 'esm', minify: true, external: ['node:*'] };

  expect(await bundle(source, options)).not.toMatch(names);
  expect(await bundle(source, { ...options, conditions: ['workerd'] })).toMatch(names);
});

test('a redirect to another origin leaves the headers of the variables behind', async ({
  load,
  server,
  otherServer,
}) => {
  setOtlp({ LOGS_ENDPOINT: `${server.url}/v1/logs`, HEADERS: 'x-key=secret' });
  server.intercept = ({ path }, response) =>
    response.writeHead(307, { Location: otherServer.url + path }).end();
  await sendAll(load(alone()));

  expect([postsOf(server), postsOf(otherServer)]).toEqual([['/v1/logs json secret'], ['/v1/logs json']]);
});
