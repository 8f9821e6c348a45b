import { expect } from 'vitest';
import { test } from '../support/fixtures.js';

const cookiesOf = async (profile) =>
  Object.fromEntries((await profile.cookies()).map((cookie) => [cookie.name, cookie]));

test('the cookies have the formats and lifetimes of the Application Insights SDK', async ({
  open,
  profile,
}) => {
  await open({ config: { cookiePath: '/shop', idLength: 10, sessionCookiePostfix: '_x' } });
  await expect.poll(() => profile.cookies()).toHaveLength(2);
  const { ai_user: user, ai_session_x: session } = await cookiesOf(profile);
  expect(user).toMatchObject({ value: expect.stringMatching(/^[\w+/]{10}\|\d{4}-.*Z$/), path: '/shop' });
  expect(session.value).toMatch(/^[\w+/]{10}\|\d{13}\|\d{13}$/);
  expect((user.expires - Date.now() / 1000) / 86400).toBeCloseTo(365, 0);
  expect((session.expires - Date.now() / 1000) / 600).toBeCloseTo(3, 0);
});

test('a session ends when idle or too long, and the app’s own id wins', async ({ open }) => {
  const page = await open({ config: { sessionExpirationMs: 90 * 60_000 } });
  const ids = await page.evaluate(() => {
    let now = Date.now();
    Date.now = () => now;
    const idAfter = (minutes) => {
      now += minutes * 60_000;
      appInsights.trackEvent({ name: 'e' });
      return appInsights.context.getSessionId();
    };
    const ids = [0, 29, 31, 29, 29, 29, 29].map(idAfter);
    appInsights.context.session.id = 'own';
    return [...ids.map((id) => [...new Set(ids)].indexOf(id)), idAfter(0)];
  });
  expect(ids).toEqual([0, 0, 1, 1, 1, 1, 2, 'own']);
});

test('cookies that are switched on appear without a reload; switched off, they stay as they are until purged', async ({
  open,
  profile,
}) => {
  const page = await open({ config: { isCookieUseDisabled: true } });
  await page.evaluate(() => appInsights.getCookieMgr().set('deferred', 'yes'));
  expect(await cookiesOf(profile)).toEqual({});

  await page.evaluate(() => appInsights.getCookieMgr().setEnabled(true));
  const cookies = await cookiesOf(profile);
  expect(Object.keys(cookies).sort()).toEqual(['ai_session', 'ai_user', 'deferred']);

  await page.evaluate(() => {
    appInsights.getCookieMgr().setEnabled(false);
    const later = Date.now() + 120_000;
    Date.now = () => later;
    appInsights.trackEvent({ name: 'e' });
  });
  expect(await cookiesOf(profile)).toEqual(cookies);
  await page.evaluate(() =>
    ['ai_user', 'ai_session'].forEach((name) => appInsights.getCookieMgr().purge(name)),
  );
  expect(Object.keys(await cookiesOf(profile))).toEqual(['deferred']);
});

test('text stays text in a cookie, and an id that is not text is refused', async ({
  open,
  profile,
  server,
}) => {
  const page = await open({ config: { cookieCfg: { blockedCookies: ['ai_session'] } } });
  const results = await page.evaluate(async () => {
    const cookies = appInsights.getCookieMgr();
    appInsights.setAuthenticatedUserContext({ id: 'a' }, undefined, true);
    await appInsights.flush(true, appInsights.trackEvent({ name: 'e' }));
    return [
      cookies.set('a', 'x; path=/other\n'),
      cookies.set('b=c', 'x'),
      cookies.get('a'),
      cookies.get('ai'),
      JSON.parse(JSON.stringify(appInsights.context)).user.id.length,
    ];
  });
  expect(results).toEqual([true, false, 'x%3B path=/other%0A', '', 22]);
  expect(Object.keys(await cookiesOf(profile)).sort()).toEqual(['a', 'ai_user']);
  expect(server.envelopes[0].tags).not.toHaveProperty(['ai.user.authUserId']);
});

test('the user and the session can be cloned, and passed as properties', async ({ open, server }) => {
  const page = await open();
  const [user, sessions] = await page.evaluate(async () => {
    const { user, sessionManager } = appInsights.context;
    appInsights.trackEvent({ name: 'user', properties: user });
    await appInsights.flush();
    return structuredClone([user, sessionManager]);
  });
  const [{ tags, data }] = server.envelopes;
  expect(user.id).toBe(tags['ai.user.id']);
  expect(sessions.automaticSession.id).toBe(tags['ai.session.id']);
  expect(data.baseData.properties.id).toBe(user.id);
  expect(Object.values(data.baseData.properties)).not.toContain('[function]');
});

test('the app’s own cookie functions and id generator are used', async ({ open, profile, server }) => {
  const setup = `window.jar = {}; config.getNewId = () => 'own-id'; config.cookieCfg = { getCookie: (name) => jar[name], setCookie: (name, value) => jar[name] = value }`;
  const page = await open({ setup, config: { accountId: 'acct', sdkExtension: 'ext' } });
  await page.evaluate(() => appInsights.flush(true, appInsights.trackEvent({ name: 'e' })));
  expect(await page.evaluate(() => window.jar.ai_user)).toMatch(/^own-id\|.*; path=\/; max-age=31536000/);
  expect(await cookiesOf(profile)).toEqual({});
  expect(server.envelopes[0].tags).toMatchObject({
    'ai.user.id': 'own-id',
    'ai.user.accountId': 'acct',
    'ai.internal.sdkVersion': expect.stringMatching(/^ext_spanlight:\d/),
  });
});

test('the page’s trace can be written through either of its faces', async ({ open, server }) => {
  const page = await open();
  await page.evaluate(() => {
    Object.assign(appInsights.context.telemetryTrace, { traceID: 'a'.repeat(32), name: 'Checkout' });
    appInsights.getTraceCtx().setSpanId('b'.repeat(16));
    return appInsights.flush(true, appInsights.trackEvent({ name: 'e' }));
  });
  expect(server.envelopes[0].tags).toMatchObject({
    'ai.operation.id': 'a'.repeat(32),
    'ai.operation.parentId': 'b'.repeat(16),
    'ai.operation.name': 'Checkout',
  });
});

/** The user and the account that a new page takes from the cookie. */
const storedSignIn = async (open) =>
  (await open()).evaluate(() => [
    appInsights.context.user.authenticatedId,
    appInsights.context.user.accountId,
  ]);

test('any text is a user id, and survives the cookie', async ({ open, server }) => {
  const page = await open();
  for (const ids of [['idp|42'], ['idp%7C42', 'a'], ['a b;c=d,é', '||2|x'], ['u', 'org|7']]) {
    await page.evaluate(([id, account]) => {
      appInsights.setAuthenticatedUserContext(id, account, true);
      appInsights.trackEvent({ name: id });
      return appInsights.flush();
    }, ids);
    const { tags } = server.named(ids[0]);
    expect([tags['ai.user.authUserId'], tags['ai.user.accountId']]).toEqual([ids[0], ids[1]]);
    expect(await storedSignIn(open)).toEqual([ids[0], ids[1]]);
  }
});

test.for([
  ['zo%C3%AB%7Cacct', ['zoë', 'acct']],
  ['idp%257C42', ['idp%7C42', undefined]],
  ['||2|idp%7C42|a%20b', ['idp|42', 'a b']],
  ['%E0%A4%A', [undefined, undefined]],
])('the stored sign-in %s opens', async ([value, expected], { open, profile, server }) => {
  await profile.addCookies([{ name: 'ai_authUser', value, url: server.url }]);
  expect(await storedSignIn(open)).toEqual(expected);
});

test.for([
  ['another user', 'granted', () => appInsights.setAuthenticatedUserContext('second'), 'second'],
  ['an id that is not text', 'granted', () => appInsights.setAuthenticatedUserContext(42, 'x', true)],
  [
    'another user before consent',
    'pending',
    () => appInsights.setAuthenticatedUserContext('second'),
    'second',
  ],
  ['signing out before consent', 'pending', () => appInsights.clearAuthenticatedUserContext()],
])('%s leaves nothing of the earlier user', async ([, consent, change, expected], { open, server }) => {
  await (await open()).evaluate(() => appInsights.setAuthenticatedUserContext('first', 'acct', true));
  const page = await open({ config: { consent } });
  await page.evaluate(change);
  await page.evaluate(() => {
    appInsights.setConsent('granted');
    appInsights.trackEvent({ name: 'e' });
    return appInsights.flush();
  });
  const { tags } = server.named('e');
  expect([tags['ai.user.authUserId'], tags['ai.user.accountId']]).toEqual([expected, undefined]);
  expect(await storedSignIn(open)).toEqual([undefined, undefined]);
});

test('an id that the app assigns outlasts a denial, and never enters the cookie', async ({ open }) => {
  const page = await open();
  const { ids, cookies } = await page.evaluate(() => {
    const idInCookie = () => appInsights.getCookieMgr().get('ai_user').split('|')[0];
    const ids = [appInsights.context.user.id];
    const cookies = [idInCookie()];
    appInsights.context.user.id = 'assigned';
    appInsights.setConsent('denied');
    appInsights.setConsent('granted');
    ids.push(appInsights.context.user.id);
    cookies.push(idInCookie());
    appInsights.context.user.update('updated');
    return { ids: [...ids, appInsights.context.user.id], cookies: [...cookies, idInCookie()] };
  });
  expect(ids).toEqual([cookies[0], 'assigned', 'updated']);
  expect(cookies).toEqual([ids[0], expect.stringMatching(/^[\w+/]{22}$/), 'updated']);
  expect(cookies[1]).not.toBe(cookies[0]);
});

test('of the writes that wait for cookies, the last to each counts, unless it is deleted', async ({
  open,
}) => {
  const page = await open({ config: { disableCookiesUsage: true } });
  const values = await page.evaluate(() => {
    const cookies = appInsights.getCookieMgr();
    const names = ['kept', 'deleted', 'purged', '__proto__'];
    for (const value of ['first', 'last']) for (const name of names) cookies.set(name, value);
    cookies.del('deleted');
    cookies.purge('purged');
    cookies.setEnabled(true);
    return names.map((name) => cookies.get(name));
  });
  expect(values).toEqual(['last', '', '', 'last']);
});

test('what the app sets on the context becomes tags, below those of the item', async ({ open, server }) => {
  const page = await open();
  await page.evaluate(() => {
    const { application, device, internal } = appInsights.context;
    Object.assign(application, { ver: '1.2', build: '' });
    Object.assign(internal, { agentVersion: 'agent', snippetVer: '10', sdkSrc: 'cdn' });
    device.ip = '192.0.2.1';
    const tags = { 'ai.application.ver': 'own' };
    appInsights.core.track({ name: 'e', baseType: 'EventData', baseData: { name: 'e' }, tags });
    appInsights.trackTrace({ message: 'm' });
    return appInsights.flush();
  });
  const names = ['application.ver', 'application.build', 'location.ip', 'internal.agentVersion'];
  const tagsOf = ({ tags }) =>
    [...names, 'internal.snippet', 'internal.sdkSrc'].map((name) => tags['ai.' + name]);
  expect(server.envelopes.map(tagsOf)).toEqual([
    ['own', undefined, '192.0.2.1', 'agent', undefined, undefined],
    ['1.2', undefined, '192.0.2.1', 'agent', '10', 'cdn'],
  ]);
});

test('an app may replace the automatic session, which then renews and ends as the first did', async ({
  open,
  server,
}) => {
  const page = await open();
  await page.evaluate(async () => {
    const { sessionManager } = appInsights.context;
    appInsights.trackEvent({ name: 'first' });
    appInsights.getCookieMgr().del('ai_session');
    sessionManager.automaticSession = {};
    appInsights.trackEvent({ name: 'second' });
    await appInsights.flush();
    appInsights.setConsent('denied');
    appInsights.setConsent('granted');
    appInsights.trackEvent({ name: 'third' });
    await appInsights.flush();
  });
  const ids = server.envelopes.map(({ tags }) => tags['ai.session.id']);
  expect(new Set(ids.filter(Boolean)).size).toBe(3);
});
