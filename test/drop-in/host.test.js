import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { bundle, ROOT, sdkScript } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { outage } from '../support/tally.js';

const EVERYTHING = { enableAutoRouteTracking: true, enableUnhandledPromiseRejectionTracking: true };

/** Page set-up that counts the listeners and timers that are in place, and notes the functions that may be wrapped. */
const WATCH = `
  window.listeners = []; window.timers = new Set();
  const { addEventListener: add, removeEventListener: remove } = EventTarget.prototype, { setTimeout: set, clearTimeout: clear } = window;
  EventTarget.prototype.addEventListener = function (type, listener, ...rest) { listeners.push([type, listener]); add.call(this, type, listener, ...rest); };
  EventTarget.prototype.removeEventListener = function (type, listener, ...rest) {
    listeners = listeners.filter((known) => known[0] !== type || known[1] !== listener);
    remove.call(this, type, listener, ...rest);
  };
  window.setTimeout = (action, ms) => { const id = set(() => action(timers.delete(id)), ms); timers.add(id); return id; };
  window.clearTimeout = (id) => clear(id, timers.delete(id));
  window.functions = () => [window, History.prototype, history, XMLHttpRequest.prototype, Response.prototype, Promise.prototype]
    .flatMap((owner) => Object.values(Object.getOwnPropertyDescriptors(owner)).map(({ value }) => value).filter((value) => typeof value === 'function'));`;

const runNode = (source) =>
  promisify(execFile)(process.execPath, ['--input-type=module', '-e', source], {
    cwd: ROOT,
    timeout: 50_000,
  });

test('unload removes all that is ours, cycle after cycle, and memory stays flat', async ({
  open,
  profile,
}) => {
  const page = await open({ head: `<script>${WATCH}</script>`, config: EVERYTHING });
  await page.evaluate(() => appInsights.unload());
  const cycle = (count) =>
    page.evaluate(async (count) => {
      const [before, listenersBefore] = [window.functions(), window.listeners.length];
      const types = new Set();
      for (let index = 0; index < count; index++) {
        const instance = new Spanlight.ApplicationInsights({
          config: { ...window.config, extensionConfig: {} },
        }).loadAppInsights();
        await instance.startActiveSpan('s', async () =>
          history.replaceState({}, '', index ? undefined : '/' + count),
        );
        window.listeners.slice(listenersBefore).forEach(([type]) => types.add(type));
        await instance.unload();
      }
      window.gc();
      const changed = window.functions().filter((value) => !before.includes(value));
      return [
        changed.length,
        window.listeners.length - listenersBefore,
        window.timers.size,
        types.has('unload') || types.has('beforeunload'),
      ];
    }, count);
  const session = await profile.newCDPSession(page);
  const heap = async () => (await session.send('Runtime.getHeapUsage')).usedSize;

  expect(await cycle(50)).toEqual([0, 0, 0, false]);
  const early = await heap();
  expect(await cycle(200)).toEqual([0, 0, 0, false]);
  expect(await heap()).toBeLessThan(early + 600_000);
});

test('importing the class adds no global', async ({ open, server }) => {
  const page = await open(server.url + '/blank');
  const script = await bundle(`export { ApplicationInsights } from 'spanlight';`);
  const added = await page.evaluate((script) => {
    const before = Reflect.ownKeys(window);
    Function(script)();
    return Reflect.ownKeys(window)
      .filter((key) => !before.includes(key))
      .map(String);
  }, script);
  expect(added).toEqual([]);
});

test('what a page has added to Object.prototype reaches neither its requests nor telemetry', async ({
  open,
  server,
}) => {
  await open({
    setup: `Object.prototype.legacy = 'yes'`,
    body: `<script>
      const xhr = new XMLHttpRequest();
      xhr.open('GET', '/api/200');
      xhr.onloadend = () => setTimeout(() => {
        appInsights.trackEvent({ name: 'e', properties: { own: 1 } });
        delete Object.prototype.legacy;
        appInsights.flush();
      });
      xhr.send();
    </script>`,
  });
  await expect.poll(() => server.envelopes).toHaveLength(2);
  expect(JSON.stringify([server.requests, server.envelopes])).not.toContain('legacy');
  expect(server.requests[0].headers.traceparent).toHaveLength(55);
});

test('an idle SDK holds no timer', async ({ open }) => {
  const page = await open({ head: `<script>${WATCH}</script>`, config: EVERYTHING });
  await expect.poll(() => page.evaluate(() => window.timers.size)).toBe(0);
  await page.evaluate(() => appInsights.flush(true, appInsights.trackEvent({ name: 'e' })));
  expect(await page.evaluate(() => window.timers.size)).toBe(0);
});

test('under zone.js, the batch timer does not keep a zone from becoming stable', async ({ open, server }) => {
  server.serve('/zone.js', await bundle(`import 'zone.js'`));
  const page = await open({ head: '<script src="/zone.js"></script>' });
  const tasks = await page.evaluate(() => {
    const tasks = [];
    const onScheduleTask = (parent, current, target, task) =>
      tasks.push(task.source) && parent.scheduleTask(target, task);
    window.Zone.current
      .fork({ name: 'app', onScheduleTask })
      .run(() => appInsights.trackEvent({ name: 'e' }));
    return tasks;
  });
  expect(tasks).toEqual([]);
});

test('instances share one wrapper, and leaving keeps the others’ and a stranger’s in place', async ({
  open,
  server,
  otherServer,
}) => {
  const page = await open();
  const results = await page.evaluate(async (connectionString) => {
    const ours = fetch;
    const second = new Spanlight.ApplicationInsights({ config: { connectionString } }).loadAppInsights();
    const isShared = fetch === ours;
    const stranger = (window.fetch = (...args) => ours(...args));
    await fetch('/api/200');
    await appInsights.unload();
    await fetch('/api/201');
    await second.unload();
    return [isShared, fetch === stranger, (await fetch('/api/202')).status];
  }, otherServer.connectionString);
  expect(results).toEqual([true, true, 202]);
  expect(
    [server, otherServer].map((one) => one.dataOf('RemoteDependency').map(({ resultCode }) => resultCode)),
  ).toEqual([['200'], ['200', '201']]);
  expect(server.requests.map(({ headers }) => headers.traceparent?.length)).toEqual([55, 55, undefined]);
});

test('a frozen fetch is reported, and all else works', async ({ open, server }) => {
  const page = await open({
    setup: `Object.defineProperty(window, 'fetch', { writable: false, configurable: false })`,
  });
  await page.evaluate(() => appInsights.flush(true, appInsights.trackEvent({ name: 'e' })));
  expect([!!server.named('e'), page.errors]).toEqual([true, []]);
});

test('a strict CSP with Trusted Types sees no violation', async ({ open, server }) => {
  const headers = {
    'Content-Security-Policy':
      "default-src 'self' data:; require-trusted-types-for 'script'; trusted-types 'none'",
  };
  const page = await open({
    headers,
    config: EVERYTHING,
    setup: `window.violations = []; addEventListener('securitypolicyviolation', (event) => violations.push(event.violatedDirective))`,
  });
  await page.evaluate(() =>
    appInsights
      .startActiveSpan('s', () => fetch('/api/200', appInsights.trackPageView()))
      .then(() => appInsights.flush()),
  );
  expect([await page.evaluate(() => window.violations), page.errors, server.envelopes.length]).toEqual([
    [],
    [],
    4,
  ]);
});

test('a service worker sends with fetch, and is patched only if it asks', async ({ open, server }) => {
  server.serve(
    '/worker.js',
    `${await sdkScript()}
    const native = fetch, config = { connectionString: '${server.connectionString}' };
    const appInsights = new Spanlight.ApplicationInsights({ config }).loadAppInsights();
    appInsights.trackEvent({ name: 'untouched: ' + (fetch === native) });
    appInsights.addInstrumentation(Spanlight.fetchInstrumentation);
    addEventListener('install', (event) => event.waitUntil(fetch('/api/200').then(() => appInsights.flush())));`,
  );
  await (await open(`${server.url}/blank`)).evaluate(() => navigator.serviceWorker.register('/worker.js'));
  await expect
    .poll(() => server.envelopes.map(({ data }) => data.baseData.name))
    .toEqual(['untouched: true', 'GET /api/200']);
});

test('Node patches nothing, sends what is queued when it runs out of work, and exits', async ({ server }) => {
  const script = `
    import { ApplicationInsights } from 'spanlight';
    const before = [fetch, setTimeout];
    const appInsights = new ApplicationInsights({ config: { connectionString: '${server.connectionString}', maxBatchInterval: 1e6 } }).loadAppInsights();
    appInsights.startActiveSpan('s', () => appInsights.trackPageView({ name: 'view' }));
    await new Promise((resolve) => setTimeout(resolve, 200));
    appInsights.trackEvent({ name: 'last' });
    for (let index = 0; index < 12; index++) new ApplicationInsights({ config: { ...appInsights.config } }).loadAppInsights();
    console.log(before[0] === fetch && before[1] === setTimeout);`;
  expect(await runNode(script)).toEqual({ stdout: 'true\n', stderr: '' });
  expect(server.envelopes.map(({ data }) => data.baseData.name)).toEqual(['view', 's', 'last']);
  expect(server.envelopes[0].tags).not.toHaveProperty(['ai.user.id']);

  server.intercept = outage;
  expect(await runNode(script)).toEqual({ stdout: 'true\n', stderr: '' });
});

test('lite traces and tracks, and collects and writes nothing', async ({ open, server }) => {
  const page = await open({ entries: ['spanlight/lite'] });
  const cookie = await page.evaluate(async () => {
    await appInsights.startActiveSpan('s', async () => {
      await fetch('/api/200');
      appInsights.trackEvent({ name: 'e' });
    });
    appInsights.trackTrace({ message: 't' });
    appInsights.trackMetric({ name: 'm', average: 1 });
    await appInsights.flush();
    return document.cookie;
  });
  expect([cookie, server.envelopes.map(({ data }) => data.baseType)]).toEqual([
    '',
    ['EventData', 'RemoteDependencyData', 'MessageData', 'MetricData'],
  ]);
  expect(server.named('e').tags['ai.operation.parentId']).toBe(server.named('s').data.baseData.id);
});
