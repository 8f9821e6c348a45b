import { BaseTelemetryPlugin } from 'spanlight';
import { describe, expect } from 'vitest';
import { test } from '../support/fixtures.js';

/** Grants consent, tracks `after`, and gives the names of all that has arrived. */
async function namesAfterGrant(app, server) {
  app.setConsent('granted');
  app.trackEvent({ name: 'after' });
  await app.flush();
  return server.envelopes.map(({ data: { baseData } }) => baseData.name ?? baseData.message);
}

describe('a denial drops', () => {
  test('the item whose initializer denies', async ({ load, server }) => {
    const app = load();
    app.addTelemetryInitializer(({ baseData }) => baseData.name === 'after' || app.setConsent('denied'));
    app.trackEvent({ name: 'before' });
    expect(app.getStats()).toEqual({ tracked: 1, sent: 0, held: 0, dropped: { ConsentDenied: 1 } });
    expect(await namesAfterGrant(app, server)).toEqual(['after']);
  });

  test.for(['denied', 'granted'])(
    'an item that a plugin hands on when %s',
    async (then, { load, server }) => {
      let handOn;
      class Slow extends BaseTelemetryPlugin {
        identifier = 'Slow';
        priority = 300;
        processTelemetry(item, context) {
          if (handOn) this.processNext(item, context);
          else handOn = () => this.processNext(item, context);
        }
      }
      const app = load({ extensions: [new Slow()] });
      app.trackEvent({ name: 'before' });
      app.setConsent('denied');
      app.setConsent(then);
      handOn();
      expect(await namesAfterGrant(app, server)).toEqual(['after']);
    },
  );

  test.for(['before', 'under'])('a diagnostic from %s it', async (when, { load, server }) => {
    const app = load({ consent: when === 'under' ? 'denied' : 'granted' });
    app.core.logger.throwInternal(1, 5, 'It failed on /private.');
    app.setConsent('denied');
    expect(await namesAfterGrant(app, server)).toEqual(['after']);
  });
});

describe('consent that a getter supplies', () => {
  const configs = {
    own: (choice) =>
      Object.defineProperty({}, 'consent', { get: choice, enumerable: true, configurable: true }),
    inherited: (choice) => Object.create(configs.own(choice)),
    frozen: (choice) => Object.freeze(configs.inherited(choice)),
  };
  async function start(server, kind, choice) {
    const { ApplicationInsights } = await import('spanlight');
    const app = new ApplicationInsights({ config: configs[kind](choice) });
    app.updateCfg({ connectionString: server.connectionString });
    return app.loadAppInsights();
  }

  test.for(['own', 'inherited'])('gives way to setConsent: %s', async (kind, { server }) => {
    const app = await start(server, kind, () => 'granted');
    app.setConsent('denied');
    app.trackEvent({ name: 'under' });
    expect(await namesAfterGrant(app, server)).toEqual(['after']);
    await app.unload();
  });

  test.for(Object.keys(configs))('is read: %s', async (kind, { server }) => {
    const app = await start(server, kind, () => 'denied');
    app.trackEvent({ name: 'under' });
    await app.unload();
    expect([app.config.consent, server.posts]).toEqual(['denied', []]);
  });

  test('drops what is held once an item meets the denial', async ({ server }) => {
    let choice = 'granted';
    const app = await start(server, 'own', () => choice);
    app.trackEvent({ name: 'before' });
    choice = 'denied';
    app.trackEvent({ name: 'under' });
    choice = 'granted';
    expect(await namesAfterGrant(app, server)).toEqual(['after']);
    await app.unload();
  });
});

test('a backslash, which browsers leave in a query, does not end a secret', async ({ load, server }) => {
  const app = load();
  app.trackEvent({ name: '/?password=a\\SECRET&b=1' });
  app.trackEvent({ name: JSON.stringify(JSON.stringify(['/?sig=a\\SECRET', '/?sig=SECRET\nnext'])) });
  expect(await namesAfterGrant(app, server)).toEqual([
    '/?password=REDACTED&b=1',
    JSON.stringify(JSON.stringify(['/?sig=REDACTED', '/?sig=REDACTED\nnext'])),
    'after',
  ]);
  expect(server.rejected).toEqual([]);
});
