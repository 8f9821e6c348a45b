/* global telemetry, pause, uncaught, nested, proceed, flow, createLazy, now, before */
import { describe, expect, vi } from 'vitest';
import { ENGINES } from '../support/engines.js';
import { APP, buildApp } from './builds.js';
import { idOf, namesOf, parentOf, test, traceOf } from './pages.js';

let gated;
/** An app whose module is not even asked for until `window.wait` has settled. */
const buildGatedApp = () =>
  (gated ??= buildApp('esbuild', {
    ...APP,
    'main.js': APP['main.js'].replace(
      "import('./telemetry.js')",
      "wait.then(() => import('./telemetry.js'))",
    ),
  }));

describe.for(ENGINES)('the hand-over in %s', (engine) => {
  test('an open span is the active span of the SDK, and its events keep their times', async ({ visit }) => {
    const setUp = (instance) => {
      const onStart = ({ name }) => name === 'open' && (window.nested = instance.startSpan('nested'));
      instance.config.traceCfg = { spanLimits: { eventCountLimit: 3 }, spanProcessors: [{ onStart }] };
    };
    const tab = await visit(engine, { setUp });
    const seen = await tab.evaluate(() =>
      telemetry.startActiveSpan('open', { attributes: { step: 1 } }, async (span) => {
        for (const name of ['first', 'second', 'third']) span.addEvent(name, { name });
        span.addEvent('dated', new Date(1.7e12));
        span.recordException(new Error('noted'));
        const called = Date.now();
        await pause(300);
        await telemetry.load();
        const { name, attributes, events, droppedEventsCount } = appInsights.getActiveSpan();
        const isEarly = ({ time }) => time[0] * 1e3 + time[1] / 1e6 < called + 100;
        return {
          name,
          attributes,
          droppedEventsCount,
          events: events.map((event) => [event.name, isEarly(event)]),
          given: [events[0].attributes, events[1].time[0]],
          sharesId: nested.spanContext().spanId === span.spanContext().spanId,
          keys: Object.keys(appInsights.config.traceCfg).sort(),
        };
      }),
    );
    expect(seen).toEqual({
      name: 'open',
      attributes: { step: 1 },
      droppedEventsCount: 2,
      events: ['third', 'dated', 'exception'].map((name) => [name, true]),
      given: [{ name: 'third' }, 1.7e9],
      sharesId: false,
      keys: ['spanLimits', 'spanProcessors'],
    });
  });

  test('what a filter tracks through the lazy object meanwhile arrives', async ({ visit, server }) => {
    const setUp = (instance) => {
      instance.trackEvent({ name: 'from the module' });
      telemetry.trackEvent({ name: 'through the lazy object' });
      instance.addTelemetryInitializer(({ baseData }) => {
        if (baseData.name === 'early') telemetry.trackEvent({ name: 'from the filter' });
      });
    };
    const tab = await visit(engine, { setUp });
    await tab.evaluate(() => (telemetry.trackEvent({ name: 'early' }), telemetry.flush()));
    expect(namesOf(server).sort()).toEqual([
      'early',
      'from the filter',
      'from the module',
      'through the lazy object',
    ]);
  });

  test('what happens while the module is still running arrives once', async ({ visit, server }) => {
    let answer;
    server.serve('/slow', (_, response) => (answer = () => response.writeHead(202).end()));
    const setUp = () => (window.wait = new Promise((resolve) => (window.proceed = resolve)));
    const tab = await visit(engine, { setUp, config: { enableAutoRouteTracking: true } });
    await tab.evaluate(async () => {
      telemetry.trackEvent({ name: 'at home' });
      telemetry.load();
      while (!window.proceed) await pause(10);
      await fetch('/api/200');
      history.pushState(null, '', '/cart');
      telemetry.trackEvent({ name: 'in cart' });
      window.flow = telemetry.startActiveSpan('flow', () => fetch('/slow'));
      proceed();
      await telemetry.load();
    });
    await vi.waitFor(() => answer(), 20_000);
    await tab.evaluate(() => flow.then(() => telemetry.flush()));
    await expect.poll(() => server.ofKind('Pageview')).toHaveLength(1);
    expect(server.envelopes).toHaveLength(6);
    expect(traceOf(server.named('GET /api/200'))).toBe(traceOf(server.named('at home')));
    expect(traceOf(server.ofKind('Pageview')[0])).toBe(traceOf(server.named('in cart')));
    expect(parentOf(server.named('GET /slow'))).toBe(idOf(server.named('flow')));
    expect(traceOf(server.named('GET /slow'))).toBe(traceOf(server.named('flow')));
  });

  test('a load that failed can be asked for again', async ({ visit, server }) => {
    const tab = await visit(engine, { setUp: () => (window.wait = Promise.reject(new Error('offline'))) });
    const first = await tab.evaluate(async () => {
      telemetry.trackEvent({ name: 'before' });
      const flushed = await telemetry.flush();
      telemetry.trackEvent({ name: 'between' });
      await pause(50);
      window.wait = undefined;
      return { flushed, uncaught };
    });
    expect(first).toEqual({ flushed: false, uncaught: [] });
    await tab.evaluate(() => telemetry.flush());
    expect(namesOf(server)).toEqual(['before', 'between']);
  });

  test('so can one whose function threw at once', async ({ visit }) => {
    const tab = await visit(engine);
    const loaded = await tab.evaluate(async () => {
      const texts = ['broken', '0'];
      const lazy = window.createLazy(() => JSON.parse(texts.shift()));
      return [!!(await lazy.load()), !!(await lazy.load())];
    });
    expect(loaded).toEqual([false, true]);
  });

  test('an error that an earlier window.onerror has dealt with is not recorded', async ({
    visit,
    server,
  }) => {
    const head = '<script>window.onerror = (message) => message.includes("handled")</script>';
    const tab = await visit(engine, { head });
    await tab.evaluate(() => {
      for (const text of ['throw new Error("handled")', 'throw new Error("other")'])
        document.head.append(Object.assign(document.createElement('script'), { text }));
      return telemetry.flush();
    });
    expect(namesOf(server)).toEqual([expect.stringContaining('other')]);
  });

  test('a page that has recorded nothing stores nothing', async ({ visit }) => {
    const tab = await visit(engine, { options: { storage: true } });
    await tab.go({ path: '/second' });
    expect(await tab.evaluate(() => sessionStorage.length)).toBe(0);
  });

  test('a module that throws reaches the page as no error', async ({ visit }) => {
    const tab = await visit(engine, { setUp: () => JSON.parse('broken') });
    const seen = await tab.evaluate(async () => {
      const loaded = [await telemetry.load(), await telemetry.load()];
      const { status } = await telemetry.startActiveSpan('still works', () => fetch('/api/200'));
      await pause(50);
      return { isLoaded: loaded.some(Boolean), status, uncaught };
    });
    expect(seen).toEqual({ isLoaded: false, status: 200, uncaught: [] });
  });

  test('a page without navigation timing, as in jsdom, is recorded too', async ({ visit, server }) => {
    const tab = await visit(engine, { head: '<script>performance.getEntriesByType = undefined;</script>' });
    expect(await tab.evaluate(() => uncaught)).toEqual([]);
    await tab.evaluate(() => (telemetry.trackEvent({ name: 'early' }), telemetry.flush()));
    expect(namesOf(server)).toEqual(['early']);
  });

  test('an attribute that cannot be read stops neither the app nor its item', async ({ visit, server }) => {
    const tab = await visit(engine);
    const result = await tab.evaluate(async () => {
      const attributes = {
        get total() {
          throw new Error('not yet');
        },
      };
      telemetry.trackEvent({ name: 'event', properties: attributes });
      const result = telemetry.startActiveSpan('span', { attributes }, () => 'done');
      await telemetry.flush();
      return result;
    });
    expect(result).toBe('done');
    expect(namesOf(server)).toEqual(['event', 'span']);
  });

  test('two lazy objects with one module track each thing once', async ({ visit, server }) => {
    const tab = await visit(engine);
    await tab.evaluate(async () => {
      const second = createLazy();
      second.trackEvent({ name: 'second' });
      await second.startActiveSpan('other', () => fetch('/api/201'));
      await telemetry.startActiveSpan('flow', async () => {
        await fetch('/api/200');
        await telemetry.load();
        await second.load();
        second.startSpan('child').end();
      });
      await second.flush();
    });
    expect(namesOf(server).sort()).toEqual([
      'GET /api/200',
      'GET /api/201',
      'child',
      'flow',
      'other',
      'second',
    ]);
    expect(parentOf(server.named('child'))).toBe(idOf(server.named('flow')));
  });

  test('nothing that began before a denial outlasts it', async ({ visit, server }) => {
    const tab = await visit(engine);
    await tab.evaluate(async () => {
      const flip = () => ['denied', 'granted'].forEach((answer) => telemetry.setConsent(answer));
      const spans = [telemetry.startSpan('before the first')];
      flip();
      spans.push(telemetry.startSpan('before the second'));
      telemetry.startTrackEvent('wizard');
      await telemetry.load();
      flip();
      for (const span of spans) span.end();
      telemetry.stopTrackEvent('wizard');
      telemetry.trackEvent({ name: 'allowed' });
      await telemetry.flush();
    });
    expect(namesOf(server)).toEqual(['allowed']);
  });

  test('a module that does not wait for consent is pointed out', async ({ visit }) => {
    const tab = await visit(engine, { options: { consent: 'denied' } });
    const messages = await tab.evaluate(async () =>
      (await telemetry.load()).core.logger.history.map(({ message }) => message),
    );
    expect(messages).toEqual([expect.stringContaining('consent: "pending"')]);
  });

  test('unloading gives the page its own functions back', async ({ visit, server }) => {
    const own =
      '[fetch, XMLHttpRequest.prototype.send, history.pushState, setTimeout, Promise.prototype.then]';
    const tab = await visit(engine, { head: `<script>var now = () => ${own}, before = now();</script>` });
    const seen = await tab.evaluate(async () => {
      const span = telemetry.startSpan('open');
      telemetry.trackEvent({ name: 'early' });
      await (await telemetry.load()).unload(true);
      span.end();
      telemetry.trackEvent({ name: 'late' });
      await telemetry.flush();
      return { changed: now().filter((one, index) => one !== before[index]).length, uncaught };
    });
    expect(seen).toEqual({ changed: 0, uncaught: [] });
    expect(namesOf(server)).toEqual(['early']);
  });

  test('the SDK adds no second wrapper to those of an early flow, and takes them off', async ({ visit }) => {
    const own = '[fetch, XMLHttpRequest.prototype.send, setTimeout, Response.prototype.json]';
    const tab = await visit(engine, { head: `<script>var now = () => ${own}, before = now();</script>` });
    const seen = await tab.evaluate(async () => {
      const changedSince = (then) => now().filter((one, index) => one !== then[index]).length;
      const isCarried = () => Symbol.for('spanlight.carriers.v1') in window;
      telemetry.startActiveSpan('early', () => {});
      const early = now();
      const seen = { early: [changedSince(before), isCarried()] };
      const instance = await telemetry.load();
      instance.startActiveSpan('late', () => {});
      seen.loaded = [changedSince(early), isCarried()];
      await instance.unload(true);
      return { ...seen, unloaded: [changedSince(before), isCarried()] };
    });
    expect(seen).toEqual({ early: [4, true], loaded: [0, true], unloaded: [0, false] });
  });

  test('an early error, rejection and XHR are told as the SDK itself tells them', async ({
    visit,
    server,
  }) => {
    server.serve('/never', () => {});
    server.serve('/faults.js', 'Promise.reject("refused");\n  throw null;');
    const config = { enableUnhandledPromiseRejectionTracking: true };
    // An error asks for the SDK, which has to wait until all has happened.
    const head = '<script>var wait = new Promise((resolve) => (window.proceed = resolve));</script>';
    const misbehave = async () => {
      await new Promise((resolve) => {
        const xhr = Object.assign(new XMLHttpRequest(), { ontimeout: () => resolve(xhr.abort()) });
        xhr.open('post', '/never');
        xhr.timeout = 50;
        xhr.send();
      });
      uncaught.length = 0;
      document.head.append(Object.assign(document.createElement('script'), { src: '/faults.js' }));
      while (uncaught.length < 2) await pause(10);
      proceed();
      await telemetry.flush();
    };
    const told = () =>
      server.envelopes.splice(0).map(({ data: { baseData } }) => {
        const { name, success, properties, exceptions } = baseData;
        return { name, success, properties, messages: exceptions?.map(({ message }) => message) };
      });
    const tab = await visit(engine, { head, config, build: buildGatedApp });
    await tab.evaluate(misbehave);
    const early = told();
    await tab.go({ head, config });
    await tab.evaluate(() => (proceed(), telemetry.load().then(() => {})));
    await tab.evaluate(misbehave);
    expect(early).toEqual(told());
    expect(early).toHaveLength(3);
    expect(early[0]).toMatchObject({ name: 'POST /never', properties: { 'error.type': 'timeout' } });
  });
});
