/* global active, wait, message, Zone, FakeTimers */
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { bundle, ROOT } from '../support/bundle.js';
import { inEngines, test } from './pages.js';

const ZONE = `<script>${readFileSync(`${ROOT}/node_modules/zone.js/bundles/zone.umd.min.js`, 'utf8')}</script>`;

/** Runs 50 overlapping flows. After each kind of wait, a flow starts a span named `<parent>/<wait>`. */
async function overlappingFlows() {
  const request = (listen) =>
    new Promise((resolve) => {
      const xhr = new XMLHttpRequest();
      listen(xhr, resolve);
      xhr.open('GET', '/api/200');
      xhr.send();
    });
  async function helper(depth) {
    await (depth ? helper(depth - 1) : wait(1));
  }
  const flow = (name, index) =>
    appInsights.startActiveSpan(name, async () => {
      const mark = (step, parent = name) => appInsights.startSpan(`${parent}/${step}`).end();
      const nested = (step, ms) =>
        appInsights.startActiveSpan(`${name}/${step}`, async () => {
          await wait(ms);
          mark('inner', `${name}/${step}`);
        });
      await null;
      mark('microtask');
      await wait((index * 7) % 20);
      mark('timer');
      const response = await fetch(`/api/200?delay=${(index * 3) % 20}`);
      mark('fetch');
      await response.json();
      mark('body');
      await (await fetch('/api/200')).body.getReader().read();
      mark('stream');
      await fetch('/api/200', { signal: AbortSignal.abort() }).catch(() => mark('failed fetch'));
      await request((xhr, resolve) => (xhr.onload = resolve));
      mark('onload');
      await request((xhr, resolve) =>
        xhr.addEventListener('readystatechange', () => xhr.readyState === 4 && resolve()),
      );
      mark('readystatechange');
      await Promise.all([nested('left', index % 5), nested('right', 3), wait(2)]);
      mark('all');
      await helper(4);
      mark('helper');
      await appInsights.startActiveSpan(`${name}/rejects`, () => Promise.reject('no')).catch(() => {});
      mark('rejection');
    });
  await Promise.all(Array.from({ length: 50 }, (_, index) => flow(`flow ${index}`, index)));
  appInsights.startSpan('flow after').end();
}

async function expectRightParents(tab, server) {
  await expect.poll(() => tab.evaluate(async () => appInsights.flush())).toBe(true);
  const spans = server.envelopes.filter(({ data }) => data.baseData.name?.startsWith('flow '));
  const names = new Map(spans.map(({ data: { baseData } }) => [baseData.id, baseData.name]));
  const wrong = spans
    .map(({ data, tags }) => [data.baseData.name, names.get(tags['ai.operation.parentId']) ?? ''])
    .filter(([name, parent]) => name.split('/').slice(0, -1).join('/') !== parent);
  expect(wrong).toEqual([]);
  expect(spans).toHaveLength(50 * 17 + 1);
}

inEngines('every span of 50 overlapping flows has the right parent', async (engine, { visit, server }) => {
  const tab = await visit(engine);
  await tab.evaluate(overlappingFlows);
  await expectRightParents(tab, server);
});

inEngines('the same holds beside zone.js', async (engine, { visit, server }) => {
  const tab = await visit(engine, { head: ZONE, body: `<script>var run = ${overlappingFlows}</script>` });
  await tab.evaluate(async () => window.run());
  await expectRightParents(tab, server);
});

test('the same holds with await compiled away, as Angular does', async ({ visit, server }) => {
  const app = await bundle(`window.run = ${overlappingFlows}`, { target: 'es2016' });
  const tab = await visit('chromium', { head: ZONE, body: `<script>${app}</script>` });
  await tab.evaluate(async () => window.run());
  await expectRightParents(tab, server);
});

test('markers schedule no work in a zone, and callbacks keep their zone', async ({ visit }) => {
  const tab = await visit('chromium', { head: ZONE });
  const seen = await tab.evaluate(async () => {
    const tasks = [];
    const zone = Zone.current.fork({
      name: 'app',
      onScheduleTask: (next, _, target, task) => (tasks.push(task.source), next.scheduleTask(target, task)),
    });
    const names = await new Promise((resolve) => {
      const later = () => setTimeout(() => resolve([Zone.current.name, active()]));
      const span = appInsights.startSpan('work');
      const bound = Spanlight.withSpan(appInsights, span, () =>
        appInsights.wrapWithCorrelationContext(later),
      );
      zone.run(bound);
    });
    return { names, tasks };
  });
  expect(seen).toEqual({ names: ['app', 'work'], tasks: ['setTimeout'] });
});

inEngines('all telemetry and outgoing headers follow the flow', async (engine, { visit, server }) => {
  const tab = await visit(engine);
  const spans = await tab.evaluate(async () => {
    const flow = (name, ms) =>
      appInsights.startActiveSpan(name, { root: true }, async (span) => {
        await wait(ms);
        await (await fetch(`/api/200?fetch=${name}`)).text();
        await new Promise((resolve) => {
          const xhr = new XMLHttpRequest();
          xhr.open('GET', `/api/200?xhr=${name}`);
          xhr.onloadend = resolve;
          xhr.send();
        });
        appInsights.trackEvent({ name: `event ${name}` });
        appInsights.trackTrace({ message: `trace ${name}` });
        appInsights.trackException({ exception: new Error(name) });
        const { traceId, spanId } = span.spanContext();
        return { name, traceId, spanId };
      });
    const flows = await Promise.all([flow('a', 9), flow('b', 1), flow('c', 5)]);
    await wait(0);
    await appInsights.flush();
    return flows;
  });

  expect(new Set(spans.map(({ traceId }) => traceId)).size).toBe(3);
  for (const { name, traceId, spanId } of spans) {
    const children = server.envelopes.filter(({ tags }) => tags['ai.operation.parentId'] === spanId);
    const labels = children.map(
      ({ data: { baseData } }) =>
        baseData.exceptions?.[0].message ?? baseData.message ?? baseData.name.replace(/.*\?/, ''),
    );
    expect(labels.sort()).toEqual([name, `event ${name}`, `fetch=${name}`, `trace ${name}`, `xhr=${name}`]);
    expect(children.map(({ tags }) => tags['ai.operation.id'])).toEqual(Array(5).fill(traceId));
    const requests = server.requests.filter(({ url }) => url.endsWith(`=${name}`));
    expect(requests.map(({ headers }) => headers.traceparent.split('-')[1])).toEqual([traceId, traceId]);
  }
});

inEngines('unrelated work during a pending span is not adopted', async (engine, { visit }) => {
  const tab = await visit(engine, { body: '<button>Buy</button>' });
  await tab.evaluate(() => {
    const seen = (window.seen = {});
    const note = (name) => async () => {
      const atOnce = active();
      await null;
      seen[name] = [atOnce, active()];
    };
    document.querySelector('button').onclick = note('click');
    Promise.resolve().then(note('earlier microtask'));
    appInsights.startActiveSpan('pending', async () => {
      while (!seen.click) await wait(1);
      seen.flow = active();
    });
    Promise.resolve().then(note('later microtask'));
    setTimeout(note('timer'), 1);
    message().then(note('message'));
  });
  await tab.click('button');
  const none = [null, null];
  await expect
    .poll(() => tab.evaluate(() => window.seen))
    .toEqual({
      'earlier microtask': none,
      'later microtask': none,
      timer: none,
      message: none,
      click: none,
      flow: 'pending',
    });
});

inEngines('callers resume in their own context, and nothing stays active', async (engine, { visit }) => {
  const tab = await visit(engine);
  const seen = await tab.evaluate(async () => {
    const span = appInsights.startSpan('given');
    const bound = Spanlight.withSpan(appInsights, span, () => appInsights.wrapWithCorrelationContext(wait));
    const steps = [
      () => appInsights.startActiveSpan('succeeds', () => wait(1)),
      () => appInsights.startActiveSpan('rejects', () => wait(1).then(() => Promise.reject('no'))),
      () => appInsights.startActiveSpan('throws', () => JSON.parse('')),
      () => appInsights.startActiveSpan('thenable', () => ({ then: (...args) => wait(1).then(...args) })),
      () => Spanlight.withSpan(appInsights, span, () => wait(1)),
      () => bound(1),
    ];
    const after = async () => {
      const names = [];
      for (const step of steps) {
        try {
          await step();
        } catch {
          // Only the context after the failure matters.
        }
        names.push(active());
      }
      return names;
    };
    return [await after(), await appInsights.startActiveSpan('outer', after), await message().then(active)];
  });
  expect(seen).toEqual([Array(6).fill(null), Array(6).fill('outer'), null]);
});

inEngines('the order of callbacks does not change', async (engine, { visit }) => {
  const tab = await visit(engine);
  const [plain, traced] = await tab.evaluate(async () => {
    async function orderOf(around) {
      const order = [];
      const work = async (name) => {
        queueMicrotask(() => order.push(`${name} queued`));
        const timer = wait(0).then(() => order.push(`${name} timer`));
        for (let step = 0; step < 40; step++) order.push(`${name} ${await step}`);
        await timer;
      };
      await Promise.all([around('a', () => work('a')), work('b'), around('c', () => work('c'))]);
      return order;
    }
    return [
      await orderOf((_, work) => work()),
      await orderOf((...args) => appInsights.startActiveSpan(...args)),
    ];
  });
  expect(traced).toEqual(plain);
  expect(plain).toHaveLength(3 * 42);
});

inEngines('an unhandled rejection is reported once, and a handled one never', async (engine, { visit }) => {
  function reject() {
    window.reasons = [];
    addEventListener('unhandledrejection', ({ reason }) => window.reasons.push(reason.message));
    const fail = (text) => wait(1).then(() => Promise.reject(new Error(text)));
    const abort = (text) => fetch('/api/200', { signal: AbortSignal.abort(new Error(text)) });
    appInsights.startActiveSpan('a', () => fail('handled')).catch(() => {});
    appInsights.startActiveSpan('b', () => void abort('handled').catch(() => {}));
    appInsights.startActiveSpan('c', () => void abort('fetch'));
    appInsights.startActiveSpan('d', () => fail('span'));
    Spanlight.withSpan(appInsights, appInsights.startSpan('e'), () => fail('withSpan'));
    wait(50).then(() => fail('z, the last'));
  }
  const tab = await visit(engine, { body: `<script>(${reject})()</script>` });
  await expect.poll(() => tab.evaluate(() => window.reasons)).toContain('z, the last');
  expect((await tab.evaluate(() => window.reasons)).sort()).toEqual([
    'fetch',
    'span',
    'withSpan',
    'z, the last',
  ]);
});

test('a promise keeps the methods that a library hung on it', async ({ visit }) => {
  const tab = await visit('chromium');
  const result = await tab.evaluate(() => {
    const query = () => Object.assign(wait(1), { abort: () => 'aborted' });
    return appInsights.wrapWithCorrelationContext(query)().abort();
  });
  expect(result).toBe('aborted');
});

test('context lasts 32 microtasks, then is lost rather than wrong', async ({ visit }) => {
  const tab = await visit('chromium');
  const seen = await tab.evaluate(() => {
    const chain = async () => {
      const names = [];
      while (names.length < 40) {
        await null;
        names.push(active());
      }
      return names;
    };
    return Promise.all([appInsights.startActiveSpan('a', chain), appInsights.startActiveSpan('b', chain)]);
  });
  expect(seen).toEqual(['a', 'b'].map((name) => [...Array(32).fill(name), ...Array(8).fill(null)]));
});

inEngines('fake timers run callbacks in their flow, and hold no markers', async (engine, { visit }) => {
  const script = await bundle(`export { install } from '@sinonjs/fake-timers'`, {
    globalName: 'FakeTimers',
    external: ['timers', 'timers/promises', 'util'],
  });
  const tab = await visit(engine, { head: `<script>${script.replaceAll('</script', '')}</script>` });
  const seen = await tab.evaluate(async () => {
    const realTimer = setTimeout;
    const clock = FakeTimers.install();
    const flow = (name, ms) =>
      appInsights.startActiveSpan(name, () => wait(ms).then(() => wait(ms).then(active)));
    const flows = Promise.all([flow('a', 2000), flow('b', 1000)]);
    const jobs = clock.jobs?.length ?? 0;
    await clock.tickAsync(4000);
    clock.uninstall();
    return { names: await flows, jobs, isRestored: setTimeout === realTimer };
  });
  expect(seen).toEqual({ names: ['a', 'b'], jobs: 0, isRestored: true });
});

const GLOBALS = `
  var globals = () => [Promise, Promise.prototype.then, setTimeout, requestAnimationFrame, Response.prototype.json];
  var originals = globals();
  var changed = () => globals().map((value, index) => value !== originals[index]);
  var afterTimer = (sdk) => sdk.startActiveSpan('work', () => wait(1).then(() => sdk.getActiveSpan()?.name ?? null))`;
const UNTOUCHED = Array(5).fill(false);

test('hooks come with the first span and go with the last instance', async ({ visit }) => {
  const tab = await visit('chromium', { setup: GLOBALS });
  const seen = await tab.evaluate(async () => {
    const { changed, afterTimer, config } = window;
    const { connectionString } = config;
    const other = new Spanlight.ApplicationInsights({ config: { connectionString } }).loadAppInsights();
    const idle = changed();
    const foreign = await other.startActiveSpan('other', () => wait(1).then(active));
    const tracing = changed();
    await appInsights.unload();
    const name = await afterTimer(other);
    await other.unload();
    await afterTimer(other);
    const symbols = Object.getOwnPropertySymbols(window).filter((key) => /carriers/.test(key.description));
    return { idle, foreign, tracing, name, unloaded: changed(), symbols };
  });
  expect(seen).toEqual({
    idle: UNTOUCHED,
    foreign: null,
    tracing: [false, false, true, true, true],
    name: 'work',
    unloaded: UNTOUCHED,
    symbols: [],
  });
});

test('disableAsyncContext keeps spans to synchronous code, and can be changed', async ({ visit }) => {
  const tab = await visit('chromium', { setup: GLOBALS, config: { disableAsyncContext: true } });
  const seen = await tab.evaluate(async () => {
    const { changed, afterTimer } = window;
    const off = await appInsights.startActiveSpan('work', async () => [active(), await null, active()]);
    const untouched = changed();
    appInsights.updateCfg({ disableAsyncContext: false });
    const on = await afterTimer(appInsights);
    appInsights.updateCfg({ disableAsyncContext: true });
    return { off, untouched, on, offAgain: await afterTimer(appInsights), restored: changed() };
  });
  expect(seen).toEqual({
    off: ['work', null, null],
    untouched: UNTOUCHED,
    on: 'work',
    offAgain: null,
    restored: UNTOUCHED,
  });
});

test('a flow that began before loading goes on after it', async ({ visit }) => {
  const tab = await visit('chromium', { load: false });
  const name = await tab.evaluate(() =>
    appInsights.startActiveSpan('start-up', async () => {
      await wait(1);
      appInsights.loadAppInsights();
      await wait(1);
      return active();
    }),
  );
  expect(name).toBe('start-up');
});
