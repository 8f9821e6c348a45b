import { describe, expect } from 'vitest';
import { diagnosticsOf, test } from '../support/fixtures.js';

const bodiesOf = (server) => server.posts.map(({ body }) => body).join();

describe('only the text "granted", or a key that was never given, grants', () => {
  const answers = { null: null, undefined: undefined, true: true, empty: '', capital: 'Granted' };
  const ways = {
    setConsent: (app, consent) => app.setConsent(consent),
    updateCfg: (app, consent) => app.updateCfg({ consent }),
    'updateCfg without merging': (app, consent) => app.updateCfg({ consent }, false),
    assignment: (app, consent) => (app.config.consent = consent),
  };

  test.for(Object.keys(ways))('through %s', async (way, { load, server }) => {
    for (const consent of ['pending', 'denied', 'granted']) {
      for (const answer of Object.values(answers)) {
        const app = load({ consent });
        ways[way](app, answer);
        app.trackEvent({ name: 'e' });
        expect([await app.flush(), app.getStats().held]).toEqual([false, 1]);
      }
    }
    expect(server.posts).toEqual([]);
  });

  test.for(Object.keys(answers))('%s in the first config is pending', async (answer, { load, server }) => {
    const app = load({ consent: answers[answer] });
    app.trackEvent({ name: 'e' });
    expect([await app.flush(), server.posts, app.config.consent]).toEqual([false, [], 'pending']);
    expect(diagnosticsOf(app)).toEqual([expect.stringContaining('It counts as pending')]);
  });

  test('a choice that was never stored writes no cookie', async ({ open, server }) => {
    const page = await open({ config: { consent: 'pending' } });
    const cookies = await page.evaluate(async () => {
      appInsights.setConsent(localStorage.getItem('consent'));
      appInsights.trackPageView();
      await appInsights.flush();
      return document.cookie;
    });
    expect([cookies, server.posts]).toEqual(['', []]);
  });

  test('a choice made before a core gets its config holds', async ({ server }) => {
    const { AppInsightsCore, Sender } = await import('spanlight');
    const core = new AppInsightsCore();
    core.setConsent('denied');
    core.initialize({ connectionString: server.connectionString }, [new Sender()]);
    expect(core.config.consent).toBe('denied');
    await core.unload();
  });
});

describe('a denial makes every holder forget', () => {
  test('even if the same task takes it back, and before loading', async ({ load, server }) => {
    const assigned = load({ consent: 'pending' });
    assigned.trackEvent({ name: 'private' });
    assigned.config.consent = 'denied';
    assigned.config.consent = 'granted';

    const early = load({}, false);
    early.trackEvent({ name: 'private' });
    early.setConsent('denied');
    early.setConsent('granted');
    early.loadAppInsights();

    for (const app of [assigned, early]) {
      await app.flush();
      expect(app.getStats()).toEqual({ tracked: 1, sent: 0, held: 0, dropped: { ConsentDenied: 1 } });
    }
    expect(server.posts).toEqual([]);
  });

  test('an initializer that denies stops the items that waited behind it', async ({ load, server }) => {
    const app = load({ consent: 'pending' });
    const seen = [];
    app.addTelemetryInitializer(({ baseData }) => void (seen.push(baseData.name), app.setConsent('denied')));
    for (const name of ['first', 'second']) app.trackEvent({ name });
    app.setConsent('granted');
    app.setConsent('granted');
    await app.flush();
    expect([seen, server.posts]).toEqual([['first'], []]);
  });

  test('spans and stopwatches that it overlaps are not sent', async ({ load, server }) => {
    const ended = [];
    const app = load({ traceCfg: { spanProcessors: [{ onEnd: ({ name }) => ended.push(name) }] } });
    const before = app.startSpan('private before');
    app.startTrackEvent('private event');
    app.setConsent('denied');
    const during = app.startSpan('private during');
    app.startTrackPage('private page');
    app.setConsent('granted');
    const after = app.startSpan('after');

    before.recordException(new Error('private error'));
    for (const span of [before, during, after]) span.end();
    app.stopTrackEvent('private event');
    app.stopTrackPage('private page');
    await app.flush();
    expect([server.envelopes.map(({ data }) => data.baseData.name), ended]).toEqual([['after'], ['after']]);
  });

  const withEvents = {
    entries: ['spanlight', 'spanlight/browser-events'],
    setup: `config.extensions = [new Spanlight.BrowserEventsPlugin()];
      config.instrumentations = [Spanlight.documentLoadInstrumentation]`,
  };

  test.for([
    ['views that the app tracks', false, {}],
    ['route tracking', true, {}],
    ['browser events', true, withEvents],
  ])('a page that was viewed under it is forgotten, with %s', async ([, routes, more], { open, server }) => {
    const config = { consent: 'denied', autoTrackPageVisitTime: true, enableAutoRouteTracking: routes };
    const page = await open({ path: '/private', config, ...more });
    let answer;
    server.serve('/private/slow', (request, response) => (answer = () => response.end()));
    await page.evaluate(() => {
      appInsights.trackPageView();
      history.pushState({}, '', '/private/more');
      window.slow = fetch('/private/slow').then((response) => response.text());
      appInsights.setConsent('granted');
    });
    await expect.poll(() => answer).toBeDefined();
    answer();
    await page.evaluate(async (routes) => {
      await window.slow;
      history.pushState({}, '', '/next');
      if (!routes) appInsights.trackPageView();
      await appInsights.unload();
    }, routes);

    expect(server.dataOf('Pageview')).toMatchObject([{ url: `${server.url}/next` }]);
    expect(bodiesOf(server).match(/.{0,80}private.{0,20}/g)).toBeNull();
  });

  test('the user and the session begin anew', async ({ open, server }) => {
    const page = await open();
    await page.evaluate(async () => {
      await appInsights.flush(true, appInsights.trackEvent({ name: 'before' }));
      appInsights.config.consent = 'denied';
      appInsights.config.consent = 'granted';
      await appInsights.flush(true, appInsights.trackEvent({ name: 'after' }));
    });
    const [before, after] = server.envelopes.map(({ tags }) => [tags['ai.user.id'], tags['ai.session.id']]);
    expect(new Set([...before, ...after].filter(Boolean)).size).toBe(4);
    expect(await page.evaluate(() => document.cookie)).toContain(`ai_user=${after[0]}|`);
  });

  test('after unloading too', async ({ open }) => {
    const page = await open({ config: { autoTrackPageVisitTime: true } });
    const written = await page.evaluate(async () => {
      appInsights.trackPageView();
      await appInsights.unload();
      const before = [document.cookie.includes('ai_user'), sessionStorage.length];
      appInsights.setConsent('denied');
      return [before, [document.cookie, sessionStorage.length]];
    });
    expect(written).toEqual([
      [true, 1],
      ['', 0],
    ]);
  });
});
