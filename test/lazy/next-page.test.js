/* global telemetry, pause, uncaught */
import { describe, expect } from 'vitest';
import { ENGINES } from '../support/engines.js';
import { idOf, namesOf, parentOf, test, traceOf } from './pages.js';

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
