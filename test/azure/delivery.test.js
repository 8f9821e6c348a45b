import { buffer } from 'node:stream/consumers';
import { fetchInstrumentation } from 'spanlight';
import { describe, expect, vi } from 'vitest';
import { formatDuration } from '../../src/channels/app-insights/fields.ts';
import { parseConnectionString } from '../../src/core/config/connection-string.ts';
import { test } from '../support/fixtures.js';
import { IKEY } from '../support/server.js';

const getHeaders = () => ({ Authorization: 'Bearer made-up' });

function send(app, name = 'paid') {
  app.trackEvent({ name });
  return app.flush();
}

test.for([
  ['IngestionEndpoint=https://a.test/;Authorization=AAD', 'https://a.test/v2.1/track'],
  ['IngestionEndpoint=https://a.test/v2/track;authorization=aad', 'https://a.test/v2.1/track'],
  ['IngestionEndpoint=https://a.test/v2.1/track/', 'https://a.test/v2.1/track'],
  ['IngestionEndpoint=https://a.test/x/V2/Track', 'https://a.test/x/V2/Track'],
  ['IngestionEndpoint=https://a.test;Authorization=ikey', 'https://a.test/v2/track'],
  ['EndpointSuffix=a.test;Authorization=AAD', 'https://dc.a.test/v2.1/track'],
  ['Authorization=AAD', 'https://dc.services.visualstudio.com/v2.1/track'],
])('%s posts to %s', ([text, url]) => {
  expect(parseConnectionString(`InstrumentationKey=${IKEY};${text}`).endpointUrl).toBe(url);
});

test.for([
  [0.4, '00:00:00.0004'],
  [0.001, '00:00:00.000001'],
  [12.5, '00:00:00.0125'],
  [100, '00:00:00.100'],
  [999.6, '00:00:00.9996'],
  [999.99999, '00:00:01.000'],
])('a duration of %d ms is %s', ([ms, text]) => expect(formatDuration(ms, true)).toBe(text));

test("texts are cut at the schema's limits", async ({ load, server }) => {
  const app = load();
  const long = 'x'.repeat(9000);
  const limits = { 'ai.user.id': 128, 'ai.session.id': 64, 'ai.cloud.role': 256, 'ai.user.authUserId': 1024 };
  app.addTelemetryInitializer(({ tags }) => Object.keys(limits).forEach((tag) => (tags[tag] = long)));
  app.trackDependencyData({ id: 'a', name: 'query', data: long, responseCode: 0 });
  await send(app, long);
  expect(server.dataOf('Event')[0].name).toHaveLength(512);
  expect(server.dataOf('RemoteDependency')[0].data).toHaveLength(8192);
  for (const [tag, limit] of Object.entries(limits))
    expect(server.envelopes[0].tags[tag]).toHaveLength(limit);
});

describe.for([402, 439])('status %i with Retry-After', (status) => {
  const refuseOnce = (server, seconds) => (post, response) =>
    server.posts.length === 1 && response.writeHead(status, { 'Retry-After': seconds }).end();

  test.for([{}, { retryCodes: [500] }, { isRetryDisabled: true }])(
    'pauses sending under %j',
    async (config, { load, server }) => {
      server.intercept = refuseOnce(server, '3600');
      const app = load(config);
      expect([await send(app), await send(app)]).toEqual([false, false]);
      expect(server.posts).toHaveLength(1);
    },
  );

  test('loses nothing', async ({ load, server }) => {
    server.intercept = refuseOnce(server, '1');
    await send(load());
    await expect.poll(() => server.dataOf('Event')).toMatchObject([{ name: 'paid' }]);
  });
});

test('a cut connection does not turn gzip off on a server', async ({ load, server }) => {
  server.intercept = (post, response) => server.posts.length === 1 && response.destroy();
  const app = load({ enableGzip: true });
  await send(app);
  await send(app);
  await expect.poll(() => server.envelopes).toHaveLength(2);
  expect(new Set(server.posts.map(({ headers }) => headers['content-encoding']))).toEqual(new Set(['gzip']));
});

describe('redirects on a server', () => {
  const redirect = (status, location) => async (request, response) => {
    await buffer(request);
    response.writeHead(status, { Location: location }).end();
  };
  const seen = ({ posts }) =>
    posts.map(({ headers }) => [headers.authorization, headers['content-encoding']]);

  test.for([307, 308])(
    'a %i within the origin keeps the token and gzip',
    async (status, { load, server }) => {
      const userOverrideEndpointUrl = server.serve('/old', redirect(status, '/v2/track'));
      const app = load({ userOverrideEndpointUrl, getHeaders, enableGzip: true });
      expect([await send(app), await send(app)]).toEqual([true, true]);
      expect(seen(server)).toEqual(Array(2).fill(['Bearer made-up', 'gzip']));
    },
  );

  test('another origin gets gzip, but no token', async ({ load, server, otherServer }) => {
    server.serve('/v2/track', redirect(307, otherServer.url + '/v2/track'));
    const app = load({ getHeaders, enableGzip: true, instrumentations: [fetchInstrumentation] });
    expect([await send(app), await send(app)]).toEqual([true, true]);
    expect(seen(otherServer)).toEqual(Array(2).fill([undefined, 'gzip']));
    expect(otherServer.dataOf('RemoteDependency')).toEqual([]);
  });

  test.for([
    ['a circle', 307, '/v2/track'],
    ['a redirect that would lose the body', 302, '/api/200'],
    ['a data URL', 307, 'data:,ok'],
  ])('%s is no delivery', async ([, status, location], { load, server }) => {
    server.serve('/v2/track', redirect(status, location));
    const app = load();
    expect(await send(app)).toBe(false);
    expect(app.getStats().dropped).toEqual({ NonRetryableStatus: 1 });
  });

  const WEST = 'https://west.in.applicationinsights.azure.com';
  test.for([
    [[WEST, 'https://east.in.applicationinsights.azure.com'], true],
    [['https://dc.services.visualstudio.com', WEST, 'https://a.monitor.azure.com'], true],
    [['https://a.applicationinsights.azure.us', 'https://b.monitor.azure.us'], true],
    [['http://proxy.test', 'https://proxy.test'], true],
    [[WEST, 'https://a.applicationinsights.azure.cn'], false],
    [[WEST, 'https://a.monitor.azure.com:8443'], false],
    [[WEST, 'http://a.monitor.azure.com'], false],
    [[WEST, 'https://a.monitor.azure.com.other.test'], false],
    [[WEST, 'https://notmonitor.azure.com'], false],
    [[WEST, 'https://other.test', 'https://a.monitor.azure.com'], false],
    [['https://proxy.test', WEST], false],
  ])('through %j the token is kept: %s', async ([origins, isKept]) => {
    // These hosts never reach the network: the function is called alone, with a stand-in for `fetch`.
    const { postThroughRedirects } = await import('../../src/server-only/redirects.ts');
    using fetch = vi.spyOn(globalThis, 'fetch').mockImplementation(async (url) => {
      const next = origins[origins.indexOf(new URL(url).origin) + 1];
      return new Response('', next ? { status: 307, headers: { Location: next + '/v2.1/track' } } : {});
    });
    await postThroughRedirects(origins[0] + '/v2.1/track', { method: 'POST', headers: getHeaders() });
    expect(fetch).toHaveBeenCalledTimes(origins.length);
    expect(fetch.mock.lastCall[1].headers).toEqual(isKept ? getHeaders() : {});
  });
});
