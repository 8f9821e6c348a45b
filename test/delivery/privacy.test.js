import { describe, expect } from 'vitest';
import { samplingScore } from '../../src/core/pipeline/sampling.ts';
import { test } from '../support/fixtures.js';
import { ALL_ONCE, outage, tally, trackEvents } from '../support/tally.js';

const written = (page) =>
  page.evaluate(async () => [
    document.cookie,
    sessionStorage.length,
    localStorage.length,
    await indexedDB.databases(),
  ]);
const NOTHING = ['', 0, 0, []];

describe('consent', () => {
  const OFFLINE = {
    entries: ['spanlight', 'spanlight/offline'],
    setup: 'config.extensions = [new Spanlight.OfflineStore()]',
  };

  test('pending writes and sends nothing, even at exit, until it is granted', async ({ open, server }) => {
    const page = await open({ ...OFFLINE, config: { consent: 'pending', autoTrackPageVisitTime: true } });
    await page.evaluate(trackEvents, 5);
    await page.evaluate(() => appInsights.trackPageView());
    await page.reload();
    await page.evaluate(trackEvents, 300);
    expect(await page.evaluate(() => appInsights.flush())).toBe(false);
    expect([await written(page), server.posts]).toEqual([NOTHING, []]);

    await page.evaluate(() => appInsights.flush(true, appInsights.setConsent('granted')));
    expect(tally(server, 300)).toEqual(ALL_ONCE);
    expect((await written(page))[0].match(/ai_\w+(?==)/g).sort()).toEqual(['ai_session', 'ai_user']);
  });

  test('a returning user keeps their id through pending', async ({ open, server }) => {
    const id = await (await open()).evaluate(() => appInsights.context.user.id);
    const page = await open({ config: { consent: 'pending' } });
    await page.evaluate(trackEvents, 1);
    await page.evaluate(() => appInsights.flush(true, appInsights.setConsent('granted')));
    expect(server.envelopes[0].tags['ai.user.id']).toBe(id);
    expect((await written(page))[0]).toContain(`ai_user=${id}|`);
  });

  test('denied drops what is held and purges what was stored', async ({ open, server }) => {
    server.intercept = outage;
    const page = await open({ config: { autoTrackPageVisitTime: true } });
    await page.evaluate(trackEvents, 5);
    const stats = await page.evaluate(async () => {
      appInsights.setAuthenticatedUserContext('alice', undefined, true);
      appInsights.trackPageView({ properties: { duration: 1 } });
      await appInsights.flush();
      appInsights.onunloadFlush();
      appInsights.setConsent('denied');
      appInsights.trackEvent({ name: 'after' });
      return appInsights.getStats();
    });
    expect(stats).toEqual({ tracked: 8, sent: 0, held: 0, dropped: { ConsentDenied: 8 } });
    expect(await written(page)).toEqual(NOTHING);
  });

  test('a misspelled value counts as pending', async ({ load, server }) => {
    const appInsights = load({ consent: 'deny' });
    appInsights.trackEvent({ name: 'e' });
    expect([await appInsights.flush(), server.posts, appInsights.config.consent]).toEqual([
      false,
      [],
      'pending',
    ]);
  });
});

describe('storage', () => {
  test('with cookies and storage switched off, nothing is written', async ({ open, server }) => {
    server.intercept = outage;
    const page = await open({
      config: { disableCookiesUsage: true, isStorageUseDisabled: true, autoTrackPageVisitTime: true },
    });
    await page.evaluate(() => appInsights.flush(true, appInsights.trackPageView()));
    await page.reload();
    expect(await written(page)).toEqual(NOTHING);
  });

  test('a sandboxed frame, where storage throws, sends with ids in memory', async ({ open, server }) => {
    const page = await open({
      entries: ['spanlight', 'spanlight/offline'],
      setup: 'config.extensions = [new Spanlight.OfflineStore()]',
      config: { autoTrackPageVisitTime: true },
      headers: { 'Content-Security-Policy': 'sandbox allow-scripts' },
    });
    await page.evaluate(trackEvents, 2);
    await page.evaluate(() => appInsights.flush(true, appInsights.trackPageView()));
    const [first, second] = server.envelopes.map(({ tags }) => tags['ai.user.id'] + tags['ai.session.id']);
    expect([first.length, second, page.errors]).toEqual([44, first, []]);
  });
});

describe('sampling', () => {
  test.for([
    ['a', 16.249091],
    ['abc', 46.123688],
    ['user-1', 91.276166],
    ['12345678', 43.698003],
    ['alice@example.com', 74.967356],
    ['0af7651916cd43dd8448eb211c80319c', 52.788928],
    ['ü€', 68.469874],
    ['😀', 18.838442],
    ['', 0],
  ])('%j scores %d, as in every Application Insights SDK', ([key, score]) =>
    expect(samplingScore(key)).toBeCloseTo(score, 5),
  );

  test('keeps whole users, all metrics and, if asked, all errors; a new rate applies at once', async ({
    load,
    server,
  }) => {
    const appInsights = load({ samplingPercentage: 50, samplingKeepsErrors: true });
    for (const id of ['user-1', 'user-2']) {
      appInsights.context.user.id = id;
      appInsights.trackEvent({ name: id });
      appInsights.trackMetric({ name: id, average: 1 });
      appInsights.trackException({ exception: id });
    }
    appInsights.context.user.id = 'user-1';
    appInsights.config.samplingPercentage = 95;
    appInsights.trackEvent({ name: 'raised' });
    await appInsights.flush();
    expect(
      server.envelopes.map(
        ({ tags, data, sampleRate }) => `${tags['ai.user.id']} ${data.baseType} ${sampleRate}`,
      ),
    ).toEqual([
      'user-1 MetricData 50',
      'user-1 ExceptionData undefined',
      'user-2 EventData 50',
      'user-2 MetricData 50',
      'user-2 ExceptionData undefined',
      'user-1 EventData 95',
    ]);
  });

  test('a raised rate applies after a reload, with the same cookie', async ({ open, server, profile }) => {
    await profile.addCookies([
      { name: 'ai_user', value: 'user-1|2026-01-01T00:00:00.000Z', url: server.url },
    ]);
    for (const samplingPercentage of [50, 95]) {
      const page = await open({ config: { samplingPercentage } });
      await page.evaluate(() => appInsights.flush(true, appInsights.trackEvent({ name: 'e' })));
    }
    expect(server.envelopes).toMatchObject([{ sampleRate: 95, tags: { 'ai.user.id': 'user-1' } }]);
  });

  test('errors are ignored by text or pattern', async ({ load, server }) => {
    const appInsights = load({ ignoreErrors: ['ResizeObserver loop', /^AbortError:/g] });
    const aborted = new DOMException('stopped', 'AbortError');
    for (const exception of [new Error('ResizeObserver loop limit'), aborted, aborted, new Error('real')])
      appInsights.trackException({ exception });
    await appInsights.flush();
    expect(server.dataOf('Exception')).toMatchObject([{ exceptions: [{ message: 'real' }] }]);
  });
});
