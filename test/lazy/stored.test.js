/* global telemetry */
import { readFileSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { epochOfReading } from '../../src/platform/clock.ts';
import { refineTimes } from '../../src/sdk/lazy/refine-times.ts';
import { parsePage } from '../../src/sdk/lazy/stored-pages.ts';
import { seeded } from '../support/random.js';
import { idOf, namesOf, parentOf, test, traceOf } from './pages.js';

const fixture = JSON.parse(readFileSync(new URL('../fixtures/stored-v3.json', import.meta.url), 'utf8'));

async function openWith(visit, entries) {
  const config = { enableAutoRouteTracking: true, enableUnhandledPromiseRejectionTracking: true };
  const tab = await visit('chromium', { config });
  return tab.evaluate(
    async ([entries, savedAt]) => {
      // The page opens just after the other was left, however old the fixture is.
      const { now } = Date;
      const age = now() - savedAt - 1000;
      Date.now = () => now() - age;
      Object.assign(sessionStorage, entries);
      await telemetry.flush();
      return appInsights.core.logger.history.map(({ message }) => message);
    },
    [entries, fixture.savedAt],
  );
}

/** The origin is that of the page that stored it. */
const REQUEST = expect.stringMatching(/^GET http:.*\/api\/200$/);
const NAMES = [
  'Shop',
  'opened',
  'note',
  'items',
  REQUEST,
  'checkout',
  'paid',
  expect.stringContaining('delay'),
  'TypeError: no cart',
  'uncaught',
  'rejected',
  'Cart',
  'wizard',
  'unfinished',
];

// The fixture is what users have in their browsers. It must never change.
test('format 3 opens whole', async ({ visit, server }) => {
  expect(await openWith(visit, fixture.sessionStorage)).toEqual([]);
  expect(namesOf(server)).toEqual(NAMES);
  const [checkout, request] = [server.named('checkout'), server.ofKind('RemoteDependency')[0]];
  expect([traceOf(request), parentOf(request)]).toEqual([traceOf(checkout), idOf(checkout)]);
  expect(checkout.data.baseData.properties).toMatchObject({ items: '3', paid: 'true' });
  expect(server.dataOf('RemoteDependency')[2]).toMatchObject({
    success: false,
    properties: { 'error.type': 'timeout' },
  });
  expect(server.dataOf('Exception')[0].exceptions).toHaveLength(2);
  for (const { time, tags } of server.envelopes) {
    expect(Date.parse(time)).toBeLessThanOrEqual(fixture.savedAt);
    expect(tags).toMatchObject({ 'ai.user.authUserId': 'ada', 'ai.user.accountId': 'acme' });
  }
});

test('damaged lines are reported, and spoil nothing else', async ({ visit, server }) => {
  const [[name, text]] = Object.entries(fixture.sessionStorage);
  const entries = { [name]: `{"cut off\nnull\n${text}`, 'spanlight:3:1': 'junk' };
  expect(new Set(await openWith(visit, entries))).toEqual(
    new Set(['Stored telemetry is damaged, and is skipped.']),
  );
  expect(server.envelopes).toHaveLength(NAMES.length);
});

test('times are as fine as their readings, and follow the wall clock across a sleep', () => {
  const origin = epochOfReading(0);
  const beforeSleep = Math.floor(origin) - 3_600_000;
  const times = refineTimes([
    { time: beforeSleep + 10, reading: 10.25 },
    { time: beforeSleep + 10, reading: 10.75 },
    { time: Math.floor(origin) + 20, reading: 20.5 },
    { time: 5 },
  ]).map(({ time }) => time);
  expect(times).toEqual([beforeSleep + 10, beforeSleep + 10.5, origin + 20.5, 5]);
});

test('parsePage gives every whole line in order, and says whether any other was there', () => {
  const { int, pick, list, chance, text } = seeded(18);
  const word = () => text(int(6), [...'a"\\\n\r\u2028{}é😀', '\ud800']);
  const value = (depth) =>
    pick([
      word,
      () => int(1000) / 8,
      () => pick([true, false, null]),
      () => ({ name: pick(['Error', 'TypeError']), message: pick(['a', 'ab']), stack: pick(['', 'b']) }),
      () => (depth ? list(int(3), () => value(depth - 1)) : []),
      () =>
        Object.fromEntries(
          list(depth && int(3), () => [pick([word(), '__proto__', 'stack']), value(depth - 1)]),
        ),
    ])();
  const happening = () => ({
    type: pick(['trackEvent', 'span', 'end', 'constructor', word()]),
    args: list(int(4), () => value(2)),
    time: 1.8e12 + int(1e6),
    page: { traceId: text(32, [...'0123abc']), spanId: '', pageName: word() },
  });
  const damage = (one) =>
    pick([
      () => JSON.stringify(one).slice(0, 1 + int(JSON.stringify(one).length - 1)),
      () =>
        JSON.stringify({
          ...one,
          [pick(['type', 'args', 'time', 'page'])]: pick([null, true, {}, undefined]),
        }),
      () => JSON.stringify(value(2)),
    ])();

  for (let run = 0; run < 500; run++) {
    const lines = list(int(8), () => ({ one: happening(), isWhole: chance(0.8) }));
    const stored = lines
      .map(({ one, isWhole }) => (isWhole ? JSON.stringify(one) : damage(one)) + '\n')
      .join('');
    const whole = lines.filter(({ isWhole }) => isWhole).map(({ one }) => one);
    const onDamage = vi.fn();
    expect(JSON.stringify(parsePage(stored, onDamage))).toBe(JSON.stringify(whole));
    expect(onDamage).toHaveBeenCalledTimes(whole.length < lines.length ? 1 : 0);
  }
});
