import { suppressTracing, unsuppressTracing } from '@microsoft/applicationinsights-core-js';
import { expect, vi } from 'vitest';
import { diagnosticsOf, test } from '../support/fixtures.js';
import { IKEY } from '../support/server.js';

test('with telemetry off no key is needed, and what was tracked then is never sent', async ({
  load,
  server,
}) => {
  const appInsights = load({ connectionString: undefined, instrumentationKey: '', disableTelemetry: true });
  appInsights.trackEvent({ name: 'off' });
  expect(diagnosticsOf(appInsights)).toEqual([]);
  appInsights.updateCfg({ connectionString: server.connectionString, disableTelemetry: false });
  appInsights.trackEvent({ name: 'on' });
  await appInsights.flush();
  expect(server.dataOf('Event').map(({ name }) => name)).toEqual(['on']);
});

test.for(['<YOUR_CONNECTION_STRING>', '${AI_CONNECTION}', 'undefined', 'InstrumentationKey=<your key>'])(
  'the placeholder %s beside a key is named on the console, and the key is used',
  async (connectionString, { load, server, onTestFinished }) => {
    const print = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => print.mockRestore());
    const appInsights = load({
      connectionString,
      instrumentationKey: IKEY,
      endpointUrl: `${server.url}/v2/track`,
    });
    appInsights.trackEvent({ name: 'e' });
    await appInsights.flush();
    expect(server.named('e').iKey).toBe(IKEY);
    expect(print.mock.calls).toEqual([[expect.stringContaining('The connection string')]]);
  },
);

test('a faulty endpoint is an error even beside a key', ({ load, server }) => {
  const config = {
    connectionString: 'IngestionEndpoint=htp:/x',
    instrumentationKey: IKEY,
    endpointUrl: server.url,
  };
  expect(() => load(config)).toThrow('not an http(s) URL');
});

test.for([
  ['the config', (appInsights) => (appInsights.config.traceCfg.suppressTracing = true)],
  ['the core', (appInsights) => suppressTracing(appInsights.core)],
  ['otelApi', (appInsights) => suppressTracing(appInsights.otelApi)],
])('tracing is suppressed through %s, for open spans too', async ([, suppress], { load, server }) => {
  const appInsights = load();
  const open = appInsights.startSpan('open');
  suppress(appInsights);
  expect(appInsights.startSpan('suppressed').isRecording()).toBe(false);
  open.end();
  unsuppressTracing(appInsights.core);
  appInsights.startSpan('after').end();
  await appInsights.flush();
  expect(server.dataOf('RemoteDependency').map(({ name }) => name)).toEqual(['after']);
});

test.for([
  [{ zipPayloadV2: { mode: 3 } }, true, 'gzip'],
  [{ zipPayloadV2: { mode: 3 } }, false, undefined],
  [{ zipPayloadV2: { mode: 3 }, zipPayload: { mode: 2 } }, true, undefined],
  [{ zipPayloadV2: { mode: 1 } }, true, undefined],
])(
  '%j for a custom endpoint that may be compressed (%s) gives %s',
  async ([featureOptIn, isAllowed, encoding], { load, server }) => {
    const extensionConfig = { AppInsightsChannelPlugin: { enableCompressionForCustomEndpoint: isAllowed } };
    const appInsights = load({ featureOptIn, extensionConfig });
    appInsights.trackEvent({ name: 'e' });
    await appInsights.flush();
    expect(server.posts.map(({ headers }) => headers['content-encoding'])).toEqual([encoding]);
  },
);

test('the lesser members of the sender, the analytics plugin, the session and the user work', async ({
  open,
  server,
}) => {
  const page = await open();
  const results = await page.evaluate(() => {
    const { context } = appInsights;
    appInsights.getSender().addHeader('X-Tenant', 'shop');
    appInsights.trackEvent({ name: 'e' });
    appInsights.getSender().triggerSend();
    appInsights.getCookieMgr().del('ai_session');
    context.sessionManager.backup();
    return [
      appInsights.appInsights.config.maxBatchInterval,
      context.user.isUserCookieSet,
      document.cookie.includes(context.getSessionId()),
    ];
  });
  expect(results).toEqual([15000, true, true]);
  await expect.poll(() => server.posts.map(({ headers }) => headers['x-tenant'])).toEqual(['shop']);
});
