/* global telemetry, pause, request */
import { describe, expect, vi } from 'vitest';
import { ENGINES } from '../support/engines.js';
import { buildApp } from './builds.js';
import { idOf, namesOf, parentOf, test, traceOf } from './pages.js';

describe.for(ENGINES)('before the SDK arrives in %s', (engine) => {
  test('calls keep their times and values, and pass the filters once', async ({ visit, server }) => {
    const setUp = (instance) =>
      instance.addTelemetryInitializer((item) => {
        if (item.baseData.name === 'dropped') return false;
        item.data = { ...item.data, passes: (item.data?.passes ?? 0) + 1 };
      });
    const tab = await visit(engine, { setUp });
    const called = await tab.evaluate(async () => {
      const properties = { step: 'first', link: 'https://shop.example/?sig=secret' };
      telemetry.setAuthenticatedUserContext('ada');
      telemetry.trackEvent({ name: 'opened', properties });
      properties.step = 'second';
      telemetry.trackEvent({ name: 'dropped' });
      telemetry.trackTrace({ message: 'note' });
      telemetry.trackMetric({ name: 'items', average: 3 });
      telemetry.startTrackEvent('wizard');
      const called = Date.now();
      await pause(400);
      return called;
    });
    expect(server.posts).toEqual([]);
    expect(await tab.evaluate(() => typeof appInsights)).toBe('undefined');

    await tab.evaluate(async () => {
      await telemetry.load();
      telemetry.stopTrackEvent('wizard');
      await telemetry.flush();
    });
    const opened = server.named('opened');
    expect(server.envelopes).toHaveLength(4);
    expect(Date.parse(opened.time)).toBeLessThanOrEqual(called + 100);
    expect(opened.tags['ai.user.authUserId']).toBe('ada');
    expect(opened.data.baseData.properties).toEqual({
      step: 'first',
      link: 'https://shop.example/?sig=REDACTED',
    });
    expect(opened.data.baseData.measurements).toEqual({ passes: 1 });
    expect(Number(server.named('wizard').data.baseData.properties.duration)).toBeGreaterThan(390);
  });

  test('spans and requests keep their ids and parents, across the hand-over too', async ({
    visit,
    server,
    otherServer,
  }) => {
    const tab = await visit(engine);
    const ids = await tab.evaluate(async (other) => {
      const ids = {};
      const xhr = (url) =>
        new Promise((resolve) => {
          const request = Object.assign(new XMLHttpRequest(), { onloadend: resolve });
          request.open('GET', url);
          request.send();
        });
      const flow = (name, wait) =>
        telemetry.startActiveSpan(name, async (span) => {
          ids[name] = span.spanContext().spanId;
          await fetch(`/api/200?${name}`);
          await xhr(`/api/500?${name}`);
          await wait();
          span.setAttribute('late', true);
          telemetry.startSpan(`${name} child`).end();
          await fetch(`/api/201?${name}`);
        });
      await Promise.all([flow('early', () => pause(5)), fetch(`${other}/api/200`)]);
      let isReady;
      const ready = new Promise((resolve) => (isReady = resolve));
      const open = flow('open', async () => {
        isReady();
        while (!window.hasArrived) await pause(10);
      });
      await ready;
      await telemetry.load();
      window.hasArrived = true;
      await open;
      await telemetry.flush();
      return ids;
    }, otherServer.url);

    for (const name of ['early', 'open']) {
      const span = server.named(name);
      expect(idOf(span)).toBe(ids[name]);
      expect(span.data.baseData.properties.late).toBe('true');
      expect(parentOf(server.named(`${name} child`))).toBe(ids[name]);
      for (const status of [200, 500, 201]) {
        const url = `/api/${status}?${name}`;
        const dependency = server.named(`GET ${url}`);
        const [, traceId, spanId] = server.requests
          .find((one) => one.url === url)
          .headers.traceparent.split('-');
        expect(dependency.data.baseData.resultCode).toBe(String(status));
        expect([traceOf(dependency), parentOf(dependency)]).toEqual([traceOf(span), ids[name]]);
        expect(idOf(dependency)).toContain(`${traceId}.${spanId}`);
      }
    }
    expect(server.envelopes).toHaveLength(11);
    expect(otherServer.requests.map(({ headers }) => headers.traceparent)).toEqual([undefined]);
  });

  test('a request that is open at the hand-over arrives once', async ({ visit, server }) => {
    let answer;
    server.serve('/slow', (_, response) => (answer = () => response.writeHead(202).end()));
    const tab = await visit(engine);
    await tab.evaluate(async () => {
      window.request = fetch('/slow');
      await telemetry.load();
    });
    await vi.waitFor(() => answer(), 20_000);
    await tab.evaluate(() => request.then(() => telemetry.flush()));
    expect(server.dataOf('RemoteDependency')).toMatchObject([{ name: 'GET /slow', resultCode: '202' }]);
  });

  test('each route has its own view and trace', async ({ visit, server }) => {
    const traceId = '0af7651916cd43dd8448eb211c80319c';
    const head = `<meta name="traceparent" content="00-${traceId}-b7ad6b7169203331-01">`;
    const tab = await visit(engine, { head, config: { enableAutoRouteTracking: true } });
    await tab.evaluate(() => {
      telemetry.trackEvent({ name: 'at home' });
      for (const name of ['cart', 'pay']) {
        history.pushState(null, '', `/${name}`);
        document.title = name;
        telemetry.trackEvent({ name: `in ${name}` });
      }
      return telemetry.flush();
    });
    expect(traceOf(server.named('at home'))).toBe(traceId);
    expect(server.dataOf('Pageview').map(({ url }) => url)).toEqual([
      `${server.url}/cart`,
      `${server.url}/pay`,
    ]);
    for (const name of ['cart', 'pay'])
      expect(traceOf(server.named(`in ${name}`))).toBe(traceOf(server.named(name)));
    expect(new Set(server.envelopes.map(traceOf)).size).toBe(3);
  });

  test('the first error brings the SDK, and arrives once', async ({ visit, server }) => {
    const tab = await visit(engine, { config: { maxBatchInterval: 10 } });
    await tab.evaluate(() => {
      document.head.append(
        Object.assign(document.createElement('script'), { text: 'throw new Error("early")' }),
      );
    });
    await vi.waitFor(() => expect(server.envelopes).toHaveLength(1), 20_000);
    await tab.evaluate(() => telemetry.flush());
    expect(namesOf(server)).toEqual([expect.stringContaining('early')]);
  });

  test('an idle page brings the SDK', async ({ visit, server }) => {
    const tab = await visit(engine, { options: { loadWhenIdle: true }, config: { maxBatchInterval: 10 } });
    await tab.evaluate(() => telemetry.trackEvent({ name: 'idle' }));
    await expect.poll(() => namesOf(server), { timeout: 20_000 }).toEqual(['idle']);
  });

  test('a denial drops what came before it, and pending holds', async ({ visit, server }) => {
    const tab = await visit(engine, { config: { consent: 'pending' } });
    await tab.evaluate(async () => {
      telemetry.trackEvent({ name: 'before' });
      telemetry.setConsent('denied');
      telemetry.trackEvent({ name: 'during' });
      telemetry.setConsent('pending');
      telemetry.trackEvent({ name: 'held' });
      await telemetry.flush();
    });
    expect(server.posts).toEqual([]);
    await tab.evaluate(() => (telemetry.setConsent('granted'), telemetry.flush()));
    expect(namesOf(server)).toEqual(['held']);
  });

  test('a full buffer brings the SDK, keeps room for errors, and says what it dropped', async ({
    visit,
    server,
  }) => {
    const tab = await visit(engine);
    const messages = await tab.evaluate(async () => {
      for (let index = 0; index < 1005; index++) telemetry.trackEvent({ name: 'tick' });
      telemetry.trackException({ exception: new Error('late') });
      await telemetry.flush();
      return appInsights.core.logger.history.map(({ message }) => message);
    });
    expect([server.ofKind('Event').length, server.ofKind('Exception').length]).toEqual([1000, 1]);
    expect(messages).toEqual([expect.stringContaining('5 calls')]);
  });
});

test.runIf(process.env.SPANLIGHT_FULL).for(['vite', 'webpack'])(
  'the SDK takes over an open flow in an app that %s has built',
  { timeout: 120_000 },
  async (bundler, { visit, server }) => {
    const tab = await visit('chromium', { build: () => buildApp(bundler) });
    await tab.evaluate(async () => {
      await telemetry.startActiveSpan('flow', async () => {
        await fetch('/api/200');
        telemetry.load().then(() => (window.hasArrived = true));
        while (!window.hasArrived) await pause(10);
        await fetch('/api/201');
        appInsights.trackEvent({ name: 'late' });
      });
      await telemetry.flush();
    });
    expect(namesOf(server).sort()).toEqual(['GET /api/200', 'GET /api/201', 'flow', 'late']);
    for (const name of ['GET /api/200', 'GET /api/201', 'late'])
      expect(parentOf(server.named(name))).toBe(idOf(server.named('flow')));
  },
);
