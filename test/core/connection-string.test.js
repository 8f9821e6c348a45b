import { ApplicationInsights } from 'spanlight';
import { describe, expect, vi } from 'vitest';
import { parseConnectionString } from '../../src/core/config/connection-string.ts';
import { diagnosticsOf, test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';
import { IKEY } from '../support/server.js';

const KEY = `InstrumentationKey=${IKEY}`;
const ENDPOINT = 'IngestionEndpoint=https://eu.in.example';
const PARSED = { instrumentationKey: IKEY, endpointUrl: 'https://eu.in.example/v2/track' };

describe('parsing', () => {
  test.for([
    `${KEY};${ENDPOINT}`,
    `${KEY};${ENDPOINT}/;`,
    `\ufeff "${KEY}; ${ENDPOINT}/" \r\n`,
    `\u201c${KEY};${ENDPOINT}\u201d`,
    `'${KEY};${ENDPOINT}';`,
    `${KEY}\r\n${ENDPOINT}\r\n`,
    `instrumentationkey = ${IKEY} ; INGESTIONENDPOINT = "https://eu.in.example"`,
    `export APPLICATIONINSIGHTS_CONNECTION_STRING="${KEY};${ENDPOINT}"`,
    `${KEY};${ENDPOINT}/v2/track`,
    `${KEY};IngestionEndpoint=https://old.example;${ENDPOINT};LiveEndpoint=https://live.example/;Future=a=b`,
  ])('reads %j', (text) => expect(parseConnectionString(text)).toEqual(PARSED));

  test.for([
    [KEY, 'https://dc.services.visualstudio.com/v2/track'],
    [`${KEY};EndpointSuffix=applicationinsights.us`, 'https://dc.applicationinsights.us/v2/track'],
    [`${KEY};EndpointSuffix=ai.example;Location=west`, 'https://west.dc.ai.example/v2/track'],
    [`${KEY};IngestionEndpoint=/proxy/`, '/proxy/v2/track'],
    [`${KEY};IngestionEndpoint=http://[::1]:8080/a=b`, 'http://[::1]:8080/a=b/v2/track'],
  ])('finds the endpoint of %s', ([text, url]) => expect(parseConnectionString(text).endpointUrl).toBe(url));

  test.for([
    [IKEY, /not Key=Value/],
    [`${KEY} ${ENDPOINT}`, /lacks a ";"/],
    [`${KEY},${ENDPOINT}`, /lacks a ";"/],
    [`${KEY};IngestionEndpont=https://eu.in.example`, /unknown key "ingestionendpont"/],
    [`${KEY};IngestionEndpoint=`, /not an http\(s\) URL/],
    [`${KEY};IngestionEndpoint=eu.in.example`, /not an http\(s\) URL: "eu.in.example"/],
    [`${KEY};EndpointSuffix=`, /not an http\(s\) URL/],
    [`${KEY};IngestionEndpoint=https://eu.in.\nexample`, /not Key=Value: "example"/],
    [{}, /must be text/],
    ['x'.repeat(5000), /longer than 4096/],
  ])('refuses %j', ([text, cause]) => expect(() => parseConnectionString(text)).toThrow(cause));

  test('reads any mix of spaces, quotes, case, order and separators alike', () => {
    const random = seeded(1);
    const space = () => random.text(random.int(3), ' \t\u00a0');
    const anyCase = (text) => [...text].map((c) => (random.chance(0.5) ? c.toUpperCase() : c)).join('');
    for (let round = 0; round < 500; round++) {
      const pairs = [
        ['instrumentationkey', IKEY],
        ['ingestionendpoint', 'https://eu.in.example' + random.pick(['', '/'])],
      ];
      const parts = pairs.map(
        ([key, value]) => `${space()}${anyCase(key)}${space()}=${space()}${value}${space()}`,
      );
      const quote = random.pick(['', '"', "'", '`']);
      const text = (random.chance(0.5) ? parts : parts.reverse()).join(
        random.pick([';', ';\n', '\r\n', ';;']),
      );
      expect(
        parseConnectionString(quote + text + random.pick(['', ';']) + quote + random.pick(['', '\n'])),
        text,
      ).toEqual(PARSED);
    }
  });
});

describe('loading', () => {
  test.for([
    [{}, /Set connectionString/],
    [{ connectionString: ENDPOINT }, /no InstrumentationKey/],
    [{ connectionString: 'junk' }, /not Key=Value/],
  ])('throws for %j', ([config, cause]) => {
    expect(() => new ApplicationInsights({ config }).loadAppInsights()).toThrow(cause);
  });

  test('throws when repeated', ({ load }) => {
    expect(() => load().loadAppInsights()).toThrow(/already loaded/);
  });

  test('userOverrideEndpointUrl beats the connection string, which beats endpointUrl', async ({
    load,
    server,
    otherServer,
  }) => {
    const endpointUrl = `${otherServer.url}/v2/track`;
    for (const [name, config] of Object.entries({
      own: { endpointUrl },
      other: { userOverrideEndpointUrl: endpointUrl },
    })) {
      const appInsights = load(config);
      appInsights.trackEvent({ name });
      await appInsights.flush();
    }
    expect([server, otherServer].map((one) => one.dataOf('Event').map(({ name }) => name))).toEqual([
      ['own'],
      ['other'],
    ]);
  });

  test('a promised connection string holds telemetry until it arrives', async ({ load, server }) => {
    let resolve;
    const appInsights = load({ connectionString: new Promise((done) => (resolve = done)) });
    for (let index = 0; index < 300; index++) appInsights.trackEvent({ name: 'early' });
    expect(appInsights.core.activeStatus()).toBe(3);

    const flushed = appInsights.flush();
    resolve(server.connectionString);

    expect(await flushed).toBe(true);
    expect(server.envelopes.map(({ iKey }) => iKey)).toEqual(Array(300).fill(IKEY));
    expect(appInsights.config.instrumentationKey).toBe(IKEY);
  });

  test.for([
    ['is rejected', () => Promise.reject(new Error('vault is down')), /vault is down/],
    ['gives junk', () => Promise.resolve('junk'), /not Key=Value/],
    ['never settles', () => new Promise(() => {}), /within 20 ms/],
  ])(
    'a promise that %s is reported, and a later string still works',
    async ([, promise, cause], { load, server }) => {
      using printed = vi.spyOn(console, 'error').mockImplementation(() => {});
      const appInsights = load({ connectionString: promise(), initTimeOut: 20 });
      appInsights.trackEvent({ name: 'held' });
      await expect.poll(() => diagnosticsOf(appInsights).join()).toMatch(cause);
      expect(printed.mock.calls.join()).toMatch(cause);
      expect(await appInsights.flush()).toBe(false);

      appInsights.updateCfg({ connectionString: server.connectionString });
      await appInsights.flush();
      expect(server.named('held')).toBeDefined();
    },
  );

  test('a string that turns unusable stops sending, with no fall back', async ({ load, server }) => {
    using printed = vi.spyOn(console, 'error').mockImplementation(() => {});
    const appInsights = load();
    appInsights.updateCfg({ connectionString: 'junk' });
    appInsights.trackEvent({ name: 'held' });
    expect(await appInsights.flush()).toBe(false);
    expect(server.posts).toEqual([]);
    expect(printed).toHaveBeenCalledOnce();
  });
});
