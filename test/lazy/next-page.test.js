/* global telemetry, pause, uncaught */
import { describe, expect } from 'vitest';
import { ENGINES } from '../support/engines.js';
import { idOf, namesOf, parentOf, test, traceOf, WITH_CACHE } from './pages.js';

const storedPages = () => Object.keys(sessionStorage).filter((name) => name.startsWith('spanlight:3:'));

describe.for(ENGINES)('a page that is left before the SDK arrives in %s', (engine) => {
  test('is sent by the next page, once, when its chunk was blocked', async ({ visit, server }) => {
    const tab = await visit(engine, { options: { storage: true }, blocked: true });
    const first = await tab.evaluate(async () => {
      telemetry.setAuthenticatedUserContext('ada');
      await telemetry.startActiveSpan('checkout', () => fetch('/api/200'));
      telemetry.startSpan('unfinished');
      telemetry.trackException({ exception: new TypeError('no cart') });
      const flushed = await telemetry.flush();
      await pause(50);
      return { flushed, uncaught, time: Date.now() };
    });
    expect(first).toMatchObject({ flushed: false, uncaught: [] });
    expect(server.posts).toEqual([]);

    await tab.go({ path: '/second', options: { storage: true } });
    await tab.evaluate(() => (telemetry.trackEvent({ name: 'second' }), telemetry.flush()));
    await tab.go({ path: '/third', options: { storage: true } });
    await tab.evaluate(() => telemetry.flush());

    expect(namesOf(server).sort()).toEqual([
      'GET /api/200',
      'TypeError: no cart',
      'checkout',
      'second',
      'unfinished',
    ]);
    const [checkout, second] = [server.named('checkout'), server.named('second')];
    expect(parentOf(server.named('GET /api/200'))).toBe(idOf(checkout));
    expect(Date.parse(checkout.time)).toBeLessThan(first.time);
    expect(checkout.tags).toMatchObject({ 'ai.operation.name': '/shop', 'ai.user.authUserId': 'ada' });
    expect(second.tags['ai.operation.name']).toBe('/second');
    expect(second.tags['ai.user.authUserId']).toBeUndefined();
    expect(traceOf(second)).not.toBe(traceOf(checkout));
    expect(server.dataOf('Exception')[0].exceptions[0].typeName).toBe('TypeError');
  });

  test('is sent with the others that were, each as its own user, once consent allows', async ({
    visit,
    server,
  }) => {
    const options = { storage: true };
    const tab = await visit(engine, { options });
    for (const name of ['ada', '', 'bob']) {
      await tab.evaluate((name) => {
        if (name) telemetry.setAuthenticatedUserContext(name);
        telemetry.trackEvent({ name: `by ${name}` });
      }, name);
      await tab.go({ path: `/after-${name}`, options, config: { consent: 'pending' } });
    }
    await tab.evaluate(() => (telemetry.setAuthenticatedUserContext('eve'), telemetry.flush()));
    expect(await tab.evaluate(storedPages)).toHaveLength(3);
    expect(server.posts).toEqual([]);
    await tab.evaluate(() => (telemetry.setConsent('granted'), telemetry.flush()));
    expect(server.envelopes.map(({ tags }) => tags['ai.user.authUserId'])).toEqual(['ada', undefined, 'bob']);
    expect(new Set(server.envelopes.map(traceOf)).size).toBe(3);
  });

  test('keeps the times that the app gave as dates', async ({ visit, server }) => {
    const tab = await visit(engine, { options: { storage: true } });
    const start = await tab.evaluate(() => {
      const startTime = new Date(Date.now() - 60_000);
      telemetry.startSpan('span', { startTime }).end(new Date(+startTime + 2000));
      telemetry.trackDependencyData({ id: '1', name: 'call', responseCode: 200, startTime });
      telemetry.trackPageView({ name: 'view', startTime });
      return startTime.toISOString();
    });
    await tab.go({ path: '/second' });
    await tab.evaluate(() => telemetry.flush());
    expect(server.envelopes.map(({ time }) => time)).toEqual([start, start, start]);
    expect(server.named('span').data.baseData.duration).toBe('00:00:02.000');
  });

  test('keeps what plain JSON would refuse or garble', async ({ visit, server }) => {
    const tab = await visit(engine, { options: { storage: true } });
    await tab.evaluate(() => {
      // Prototype.js does this.
      Array.prototype.toJSON = function () {
        return `[${this}]`;
      };
      telemetry.trackEvent({ name: 'order', properties: { id: 2n ** 64n } });
      telemetry.startSpan('span').setAttribute('sizes', [1, 2]).end();
    });
    await tab.go({ path: '/second' });
    await tab.evaluate(() => telemetry.flush());
    expect(server.envelopes.map(({ data }) => data.baseData.properties)).toEqual([
      { id: '18446744073709551616' },
      { sizes: '[1,2]' },
    ]);
  });

  test.for([
    {},
    { storage: true, consent: 'pending' },
    { storage: true, consent: 'denied' },
    { storage: true, consent: null },
  ])('stores nothing with %j', async (options, { visit }) => {
    const tab = await visit(engine, { options });
    await tab.evaluate(() => telemetry.trackEvent({ name: 'private' }));
    await tab.go({ path: '/second' });
    expect(await tab.evaluate(() => sessionStorage.length)).toBe(0);
  });

  test.for(['the lazy object', 'the config'])(
    'is purged by a denial in %s',
    async (where, { visit, server }) => {
      const tab = await visit(engine, { options: { storage: true } });
      await tab.evaluate(() => telemetry.trackEvent({ name: 'private' }));
      await tab.go({ path: '/second', config: where === 'the config' ? { consent: 'denied' } : {} });
      expect(await tab.evaluate(storedPages)).toHaveLength(1);
      if (where === 'the config') await tab.evaluate(() => telemetry.flush());
      else await tab.evaluate(() => telemetry.setConsent('denied'));
      expect(await tab.evaluate(storedPages)).toEqual([]);
      expect(server.posts).toEqual([]);
    },
  );
});

describe.runIf(process.env.SPANLIGHT_FULL)('a page that returns from the back/forward cache', () => {
  const options = { storage: true };
  const track = (tab, name) =>
    tab.evaluate((name) => telemetry.trackEvent({ name: (window.mark = name) }), name);
  const flush = (tab) => tab.evaluate(() => telemetry.flush());

  test.for(['neither', 'first', 'second'])(
    'sends each thing once when the SDK had reached %s',
    async (reached, { visit, server }) => {
      const tab = await visit(WITH_CACHE, { options });
      await track(tab, 'first');
      if (reached === 'first') await flush(tab);
      await tab.go({ path: '/second', options });
      await track(tab, 'second');
      if (reached === 'second') await flush(tab);
      await tab.evaluate(() => history.back());
      await expect.poll(() => tab.evaluate(() => window.mark)).toBe('first');
      await track(tab, 'back');
      await expect
        .poll(() => flush(tab).then(() => namesOf(server).sort()), { timeout: 10_000 })
        .toEqual(['back', 'first', 'second']);
      expect(await tab.evaluate(storedPages)).toEqual([]);
    },
  );
});
