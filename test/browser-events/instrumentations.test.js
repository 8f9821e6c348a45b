import { describe, expect } from 'vitest';
import { ENGINES, launchEngine } from '../support/engines.js';
import { test } from '../support/fixtures.js';
import { diagnosticsIn, ENTRIES, entryOf, eventsOf, flush, flushed, withEvents } from './page.js';

const withInstrumentation = (name, page) => ({
  entries: ENTRIES,
  setup: `config.instrumentations = [Spanlight.${name}Instrumentation]`,
  ...page,
});

/** The name of each dependency with that of its parent. */
function parentsOf(server) {
  const spans = server.ofKind('RemoteDependency');
  const nameOf = (id) => spans.find(({ data }) => data.baseData.id === id)?.data.baseData.name ?? id ?? null;
  return Object.fromEntries(
    spans.map(({ data, tags }) => [data.baseData.name, nameOf(tags['ai.operation.parentId'])]),
  );
}

describe('the click span', () => {
  test.for(ENGINES)(
    'is the parent of what a click causes in %s, and of nothing else',
    async (engine, { server, onTestFinished }) => {
      const body = `<button id="buy" data-otel-name="buy">Buy</button>
      <form data-otel-name="order"><button id="order">Order</button></form>
      <label data-otel-name="agree">I agree to it all <input type="checkbox"></label>
      <script>
        const get = (name) => fetch('/api/200?' + name);
        const select = (selector) => document.querySelector(selector);
        // A task that comes straight after the click, and was not started by it.
        const channel = new MessageChannel();
        channel.port1.onmessage = () => get('unrelated');
        select('#buy').onclick = async () => {
          await (await get('first')).text();
          await appInsights.startActiveSpan('pay', () => get('nested'));
          setTimeout(() => get('timer'));
        };
        select('#buy').addEventListener('click', (event) => {
          event.stopImmediatePropagation();
          channel.port2.postMessage('');
          const request = new XMLHttpRequest();
          request.onload = () => get('after-xhr');
          request.open('GET', '/api/200?xhr');
          request.send();
        });
        select('form').onsubmit = (event) => (event.preventDefault(), void get('submit'));
        select('input').onchange = () => get('change');
      </script>`;
      const browser = await launchEngine(engine);
      onTestFinished(() => browser.close());
      const tab = await browser.newTab();
      await tab.goto(await server.servePage(withInstrumentation('click', { body })));
      for (const selector of ['#buy', '#order', 'label']) await tab.click(selector);
      await flushed(tab, () => parentsOf(server)).toHaveProperty(['click agree']);
      await tab.evaluate(() => void fetch('/api/200?later'));

      await flushed(tab, () => parentsOf(server)).toEqual({
        'click buy': null,
        'GET /api/200?first': 'click buy',
        pay: 'click buy',
        'GET /api/200?nested': 'pay',
        'GET /api/200?timer': 'click buy',
        'GET /api/200?xhr': 'click buy',
        'GET /api/200?after-xhr': 'click buy',
        'GET /api/200?unrelated': null,
        'click order': null,
        'GET /api/200?submit': 'click order',
        'click agree': null,
        'GET /api/200?change': 'click agree',
        'GET /api/200?later': null,
      });
      expect(server.envelopes).toHaveLength(13);
      expect(new Set(server.envelopes.map(({ tags }) => tags['ai.operation.id'])).size).toBe(1);
      expect(await diagnosticsIn(tab)).toEqual([]);
    },
  );

  test('can begin a trace, for each of two instances, and leaves no span active', async ({
    server,
    open,
  }) => {
    const page = await open({ entries: ENTRIES, body: '<p onclick="both.forEach(save)">Save</p>' });
    await page.evaluate((connectionString) => {
      window.both = [
        appInsights,
        new Spanlight.ApplicationInsights({ config: { connectionString } }).loadAppInsights(),
      ];
      window.save = (one, index) => one.startSpan('save ' + index).end();
      for (const one of window.both)
        one.addInstrumentation(Spanlight.clickInstrumentation, { newTrace: true });
    }, server.connectionString);
    await page.click('p');
    const flushBoth = () => page.evaluate(() => Promise.all(window.both.map((one) => one.flush())));
    await expect.poll(() => flushBoth().then(() => server.envelopes)).toHaveLength(4);

    expect(parentsOf(server)).toEqual({ 'click p': null, 'save 0': 'click p', 'save 1': 'click p' });
    const traces = ['save 0', 'save 1'].map((name) => server.named(name).tags['ai.operation.id']);
    expect(new Set([...traces, await page.evaluate(() => appInsights.getTraceCtx().traceId)]).size).toBe(3);
    expect(await page.evaluate(() => window.both.map((one) => one.getActiveSpan()))).toEqual([null, null]);
  });

  test('arrives when the click leaves the page', async ({ server, open }) => {
    const page = await open(
      withInstrumentation('click', { body: '<a href="/blank" data-otel-to="exit">Go</a>' }),
    );
    await page.click('a');
    await expect
      .poll(() => server.named('click a')?.data.baseData.properties)
      .toEqual({
        event_type: 'click',
        target_element: 'a',
        target_xpath: '/html/body/a',
        'tag.to': '["exit"]',
      });
  });
});

describe('the document load', () => {
  test("continues the server's trace, with the browser's own times", async ({ server, open }) => {
    const [traceId, serverSpan] = ['ab'.repeat(16), 'cd'.repeat(8)];
    const head = `<meta name="traceparent" content="00-${traceId}-${serverSpan}-01">`;
    const body = '<h1>Shop</h1><script src="/missing.js"></script><script>fetch("/api/200")</script>';
    const page = await open(withInstrumentation('documentLoad', { head, body }));

    await flushed(page, () => parentsOf(server)).toEqual({
      documentLoad: serverSpan,
      documentFetch: 'documentLoad',
      'GET /shop/cart.sdk.js': 'documentLoad',
      'GET /shop/cart.start.js': 'documentLoad',
      'GET /missing.js': 'documentLoad',
      'GET /api/200': serverSpan,
    });
    const entry = await entryOf(page, 'navigation');
    const msOf = (name) => Number(server.named(name).data.baseData.duration.slice(6)) * 1000;
    expect(Math.abs(msOf('documentLoad') - entry.loadEventEnd)).toBeLessThan(1);
    expect(Math.abs(msOf('documentFetch') - entry.responseEnd)).toBeLessThan(1);
    expect(server.named('GET /missing.js').data.baseData).toMatchObject({
      resultCode: '404',
      success: false,
    });
    expect(server.named('firstContentfulPaint').tags['ai.operation.id']).toBe(traceId);
    expect(await diagnosticsIn(page)).toEqual([]);
  });

  test('has at most 150 resources, and says how many there were', async ({ server, open }) => {
    const body = Array.from({ length: 160 }, (_, index) => `<img src="/api/200?${index}">`).join('');
    const page = await open(withInstrumentation('documentLoad', { body }));
    await flushed(page, () => server.named('documentLoad')?.data.baseData.properties.resource_count).toBe(
      '162',
    );
    expect(server.ofKind('RemoteDependency')).toHaveLength(152);
  });
});

describe('installing', () => {
  test('all that are available adds to the plugin and the built-in ones, each once', async ({
    server,
    open,
  }) => {
    const setup = 'config.instrumentations = Spanlight.allInstrumentations';
    const body = `<h1 onclick="fetch('/api/200'); Promise.reject(new Error('No stock'))">Shop</h1>`;
    const page = await open(withEvents({ setup, body }));
    await page.click('h1');
    const expected = { documentLoad: null, 'click h1': null, 'GET /api/200': 'click h1' };
    await flushed(page, () => parentsOf(server)).toMatchObject(expected);

    expect(server.dataOf('RemoteDependency').filter(({ type }) => type === 'Fetch')).toHaveLength(1);
    expect(server.ofKind('Exception')).toHaveLength(1);
    expect(eventsOf(server, 'page_view')).toHaveLength(1);
    expect(eventsOf(server, 'user_action')).toHaveLength(1);
  });

  test('one event goes in alone, with options, and stops', async ({ server, open }) => {
    const page = await open({ entries: ENTRIES, body: '<h1>Shop</h1>' });
    const installed = await page.evaluate(() => {
      const add = () =>
        appInsights.addInstrumentation(Spanlight.userActionInstrumentation, { maxEventsPerMinute: 1 });
      window.handle = add();
      return [window.handle.isInstalled, add().isInstalled];
    });
    await page.dblclick('h1');
    await page.evaluate(() => window.handle.stop());
    await page.click('h1');
    await flush(page);

    expect(installed).toEqual([true, false]);
    expect(eventsOf(server, 'user_action')).toMatchObject([{ 'session.id': expect.any(String) }]);
    expect(await page.evaluate(() => appInsights.getStats())).toMatchObject({
      sent: 1,
      dropped: { RateLimited: 1 },
    });
  });

  test('in Node, only fetch is available', async ({ load }) => {
    const { allInstrumentations } = await import('spanlight/browser-events');
    const instance = load();
    const installed = allInstrumentations.filter((one) => instance.addInstrumentation(one).isInstalled);
    expect(installed.map(({ name }) => name)).toEqual(['fetch']);
  });
});

test('over OTLP an event has a name, a typed body and typed attributes', async ({ server, open }) => {
  const setup = 'config.extensions.push(new Spanlight.OtlpChannel({ url: "/" }))';
  const body = '<h1 data-otel-area="top">Shop</h1>';
  const page = await open(withEvents({ entries: [...ENTRIES, 'spanlight/otlp'], setup, body }));
  await page.click('h1');
  const recordsOf = (kind) =>
    server.otlp.logs
      .flatMap(({ resourceLogs }) => resourceLogs.flatMap(({ scopeLogs }) => scopeLogs))
      .flatMap(({ logRecords }) => logRecords)
      .filter(({ eventName }) => eventName === `browser.${kind}`);
  await flushed(page, () => recordsOf('web_vital')).not.toEqual([]);
  await flush(page);

  const byKey = (pairs) => Object.fromEntries(pairs.map(({ key, value }) => [key, value]));
  expect(byKey(recordsOf('user_action')[0].body.kvlistValue.values)).toMatchObject({
    user_action_type: { stringValue: 'click' },
    'tag.area': { arrayValue: { values: [{ stringValue: 'top' }] } },
  });
  const attributes = byKey(recordsOf('web_vital')[0].attributes);
  expect(attributes['session.id']).toEqual({ stringValue: eventsOf(server, 'page_view')[0]['session.id'] });
  expect(Object.keys(attributes['browser.web_vital.value'])[0]).toMatch(/^(double|int)Value$/);
  expect(JSON.stringify(recordsOf('resource_timing'))).not.toMatch(/v1\/logs|v2\/track/);
});
