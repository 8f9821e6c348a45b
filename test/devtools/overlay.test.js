import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { ENGINES, launchEngine } from '../support/engines.js';
import { diagnosticsOf } from '../support/fixtures.js';
import { namesIn, tab, test } from './support.js';

const STRICT = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:; require-trusted-types-for 'script'; trusted-types 'none'",
};

/** A page with the overlay, under a strict policy. `violations` lists what the policy refused. */
function withOverlay({ options = { open: true }, setup = '', entries = [], ...page } = {}) {
  return {
    entries: ['spanlight', 'spanlight/debug', ...entries],
    headers: STRICT,
    setup: `
      var violations = [];
      addEventListener('securitypolicyviolation', (event) => violations.push(event.violatedDirective));
      config.extensions = [new Spanlight.DebugPlugin(${JSON.stringify(options)})];
      ${setup}`,
    ...page,
  };
}

/** Each listed item's fate, by name. */
const fatesIn = (page) =>
  page.evaluate(() =>
    Object.fromEntries(
      Array.from(
        document
          .querySelector('spanlight-debug')
          .shadowRoot.querySelectorAll('[aria-label=Items] > * > .row'),
        (row) => [row.querySelector('.name').textContent, row.querySelector('.fate').title],
      ),
    ),
  );

const track = (page, ...names) =>
  page.evaluate((all) => all.forEach((name) => appInsights.trackEvent({ name })), names);
const flush = (page) => page.evaluate(() => appInsights.flush());

test.for(ENGINES)(
  'in %s an item goes from queued to sent, under a strict policy',
  async (engine, { server, onTestFinished }) => {
    const browser = await launchEngine(engine);
    onTestFinished(() => browser.close());
    const page = await browser.newTab();
    await page.goto(await server.servePage(withOverlay({ config: { maxBatchInterval: 600000 } })));
    const markup = '<img src=x>';

    await track(page, markup);
    await expect.poll(() => fatesIn(page)).toEqual({ [markup]: 'queued' });
    await flush(page);
    await expect.poll(() => fatesIn(page)).toEqual({ [markup]: 'sent' });
    expect(
      await page.evaluate(() => {
        const root = document.querySelector('spanlight-debug').shadowRoot;
        return [
          window.violations,
          root.querySelectorAll('img').length,
          getComputedStyle(root.querySelector('.dock')).position,
        ];
      }),
    ).toEqual([[], 0, 'fixed']);
  },
);

test('retries and refusals show with their status, once for a span with events', async ({ open, server }) => {
  const page = await open(withOverlay());
  let status = 503;
  server.intercept = (post, response) => status && response.writeHead(status).end();
  await page.evaluate(() => appInsights.startSpan('span').addEvent('a').addEvent('b').end());
  await flush(page);
  await expect.poll(() => fatesIn(page)).toEqual({ span: 'retried: HTTP 503' });

  status = 0;
  await expect.poll(() => flush(page)).toBe(true);
  const retries = server.posts.length - 1;
  status = 403;
  await track(page, 'refused');
  await flush(page);
  await expect
    .poll(() => fatesIn(page))
    .toEqual({
      span: expect.stringContaining(`sent after ${retries} retr`),
      refused: 'dropped: the endpoint refused it (HTTP 403)',
    });
  await page.getByRole('searchbox').fill('dropped');
  expect(await namesIn(page, 'Items')).toEqual(['refused']);
});

test('what never reaches a channel shows with the reason', async ({ open }) => {
  const gate = `config.extensions.push({
    identifier: 'Gate', priority: 150, initialize() {},
    processTelemetry: (item, context) => item.baseData.name === 'kept back' || context.processNext(item),
  })`;
  const page = await open(withOverlay({ setup: gate }));
  await page.evaluate(
    () => appInsights.addTelemetryInitializer(({ baseData }) => baseData.name !== 'filtered') && 0,
  );
  await track(page, 'filtered', 'kept back');
  await page.evaluate(() => appInsights.updateCfg({ samplingPercentage: 1e-9 }));
  await track(page, 'sampled');
  await page.evaluate(() => appInsights.setConsent('denied'));
  await track(page, 'denied');

  await expect
    .poll(() => fatesIn(page))
    .toEqual({
      filtered: 'dropped: filtered by an initializer or ignoreErrors',
      'kept back': expect.stringContaining('unclaimed: a plugin kept it back'),
      sampled: 'dropped: sampled out by samplingPercentage',
      '(an item that the overlay did not see)': 'dropped: consent is denied',
    });
});

test('each channel has its own fate, and an item shows as it was sent', async ({ open, server }) => {
  const setup = `config.extensions.push(new Spanlight.OtlpChannel({ url: location.origin }))`;
  const page = await open(withOverlay({ setup, entries: ['spanlight/otlp'] }));
  server.intercept = ({ path }, response) => path === '/v1/logs' && response.writeHead(400).end();
  await page.evaluate(() => {
    const loop = {};
    loop.loop = loop;
    appInsights.addTelemetryInitializer((item) => void (item.data.added = 'later'));
    appInsights.trackEvent({ name: 'both' }, { url: '/in?token=abc', loop, big: 1n });
    return appInsights.flush();
  });
  const details = () => page.getByRole('region', { name: 'Details' }).innerText();
  await expect.poll(details).toContain('dropped: the endpoint refused it (HTTP 400) (OtlpChannel)');
  await expect.poll(details).toContain('sent (AppInsightsChannelPlugin)');
  expect(await details()).toMatch(/token=REDACTED[^]*circular[^]*added\s+later/);
});

test('traces, diagnostics and the live config', async ({ open }) => {
  const config = { initInMemoMaxSize: 'many', customHeaders: [{ header: 'X-Key', value: 'hunter2' }] };
  const page = await open(withOverlay({ config, load: false }));
  await page.evaluate(async () => {
    appInsights.trackEvent({ name: 'before loading' });
    appInsights.loadAppInsights();
    await appInsights.startActiveSpan('checkout', () => fetch('/api/200?delay=100'));
  });
  await tab(page, 'Traces').click();
  await expect.poll(() => namesIn(page, 'Waterfall')).toEqual(['checkout', 'GET /api/200?delay=100']);
  const [outer, inner] = await page
    .locator('.bar')
    .evaluateAll((bars) => bars.map((bar) => bar.getBoundingClientRect().toJSON()));
  expect(inner.left).toBeLessThan(outer.right - inner.width / 2);

  await tab(page, 'Diagnostics').click();
  expect(await namesIn(page, 'Diagnostics')).toEqual(['initInMemoMaxSize must be a number, not "many".']);

  await tab(page, 'Config').click();
  const shown = () => page.getByRole('region', { name: 'Configuration' }).innerText();
  expect(await shown()).toMatch(
    /customHeaders\s+"\[hidden\]"[^]*extensions\s+\["\[DebugPlugin\]"\][^]*maxRetryCnt\s+10/,
  );
  await page.evaluate(() => (appInsights.config.maxRetryCnt = 3));
  await expect.poll(shown).toMatch(/maxRetryCnt\s+3/);
  expect(await page.evaluate(() => window.violations)).toEqual([]);
});

test('perf events show as trees and percentiles, and are mirrored to the profiler', async ({ open }) => {
  const config = { enablePerfMgr: true, perfEvtsSendAll: true };
  const page = await open(withOverlay({ config, options: { open: true, measure: true } }));
  await page.evaluate(() => {
    window.measured = [];
    new PerformanceObserver((list) =>
      window.measured.push(...list.getEntries().map(({ name }) => name)),
    ).observe({ type: 'measure' });
    performance.measure('paying');
    appInsights.startSpan('paying').end();
    // An event keeps a time that it was given.
    const lasting = (name, time, action) =>
      Spanlight.doPerf(
        appInsights,
        () => name,
        (event) => ((event.time = time), action?.()),
      );
    for (let time = 1; time <= 20; time++) lasting('render', time + 30, () => lasting('layout', time));
  });
  await tab(page, 'Perf').click();
  await page.getByRole('searchbox').fill('render');
  const rowsOf = (name) =>
    page
      .getByRole('table', { name })
      .locator('tbody tr')
      .evaluateAll((rows) => rows.map((row) => Array.from(row.cells, (cell) => cell.textContent)));

  await expect
    .poll(() => rowsOf('All events by name'))
    .toEqual([
      ['render', '20', '40 ms', '49 ms', '600 ms'],
      ['layout', '20', '10 ms', '19 ms', '210 ms'],
    ]);
  expect(await rowsOf('Selected event')).toEqual([
    ['render', '50 ms', '30 ms'],
    ['layout', '20 ms', '20 ms'],
  ]);
  await expect
    .poll(() => page.evaluate(() => window.measured))
    .toEqual(
      expect.arrayContaining(['Spanlight: paying', 'Spanlight: layout', 'Spanlight: AppInsightsCore:track']),
    );
  expect(await page.evaluate(() => performance.getEntriesByType('measure').map(({ name }) => name))).toEqual([
    'paying',
  ]);
});

test('using it causes no telemetry, and unloading removes it', async ({ open, server }) => {
  const setup = `
    for (const type of ['click', 'keydown'])
      for (const capture of [true, false]) addEventListener(type, () => appInsights.trackEvent({ name: type }), capture)`;
  const entries = ['spanlight/browser-events', 'spanlight/logs'];
  const page = await open(withOverlay({ options: {}, setup, entries, body: '<p>Page</p>' }));
  await page.evaluate(() => {
    appInsights.addInstrumentation(Spanlight.clickInstrumentation);
    appInsights.addInstrumentation(Spanlight.userActionInstrumentation);
    Spanlight.createLoggerProvider(appInsights, { captureConsole: true });
    navigator.clipboard.writeText = () => Promise.reject(new Error('Not allowed'));
  });
  await page.getByRole('button', { name: 'Spanlight' }).press('Enter');
  expect(await page.getByRole('tabpanel').innerText()).toContain('Nothing in Items yet');
  for (const name of ['Traces', 'Diagnostics', 'Perf', 'Config']) await tab(page, name).click();
  for (const name of ['Expand', 'Pause', 'Copy JSON', 'Clear'])
    await page.getByRole('button', { name }).click();
  await page.keyboard.press('Escape');
  expect(await page.locator('.launcher:focus').count()).toBe(1);
  await page.getByText('Page', { exact: true }).click();

  await page.evaluate(() => appInsights.unload());
  const names = server.envelopes.map(({ data }) => data.baseData.name);
  expect(names.sort()).toEqual(['browser.user_action', 'click', 'click', 'click p']);
  expect(await page.locator('spanlight-debug').count()).toBe(0);
  expect(page.errors).toEqual([]);
});

test("a frame that its drawing made long is not reported, and the app's still is", async ({
  open,
  server,
}) => {
  const setup = `config.extensions.push(new Spanlight.BrowserEventsPlugin())`;
  const page = await open(withOverlay({ setup, entries: ['spanlight/browser-events'] }));
  const moments = await page.evaluate(async () => {
    /** Has `schedule` run a slow task, and gives a moment within it once its frame has been observed. */
    const longFrame = (schedule) =>
      new Promise((resolve) =>
        schedule(() => {
          const moment = performance.now() + 100;
          while (performance.now() < moment + 100);
          const isOver = ({ startTime, duration }) => startTime + duration > moment;
          new PerformanceObserver(
            (list) => list.getEntries().some(isOver) && setTimeout(resolve, 0, moment),
          ).observe({ type: 'long-animation-frame' });
        }),
      );
    const ofApp = await longFrame(setTimeout);
    const ofOverlay = await longFrame((block) => {
      const { getStats } = appInsights.core;
      // The status line asks for these figures as it is drawn.
      appInsights.core.getStats = function () {
        appInsights.core.getStats = getStats;
        block();
        return this.getStats();
      };
      document.querySelector('spanlight-debug').shadowRoot.querySelector('[role=tab]').click();
    });
    await appInsights.flush();
    return [ofApp, ofOverlay];
  });
  const frames = server.dataOf('Event').filter(({ name }) => name === 'browser.long_animation_frame');
  const isReported = (moment) =>
    frames.some(
      ({ measurements: { startTime, duration } }) => startTime < moment && moment < startTime + duration,
    );
  expect(moments.map(isReported)).toEqual([true, false]);
});

test('it keeps the newest 10,000 items, and draws only a screenful', async ({ open }) => {
  const page = await open(withOverlay({ config: { disableTelemetry: true } }));
  await page.evaluate(() => {
    for (let index = 0; index < 10500; index++) appInsights.trackEvent({ name: `item ${index}` });
  });
  await expect.poll(async () => (await fatesIn(page))['item 10499']).toBe('dropped: disableTelemetry is set');
  expect(await tab(page, 'Items').textContent()).toBe('Items10,000');
  await page.getByRole('listbox', { name: 'Items' }).press('End');
  expect((await namesIn(page, 'Items')).at(-1)).toBe('item 500');
  expect(await page.locator('.row').count()).toBeLessThan(100);
});

test('without a document it lets items pass', async ({ load, server }) => {
  const { DebugPlugin } = await import('spanlight/debug');
  const sdk = load({ extensions: [new DebugPlugin({ open: true })] });
  sdk.trackEvent({ name: 'in Node' });
  await sdk.flush();
  expect([server.dataOf('Event')[0].name, diagnosticsOf(sdk)]).toEqual(['in Node', []]);
});

test('the script tag joins an instance that is running', async ({ open, server }) => {
  server.serve('/debug.js', readFileSync('dist/browser/spanlight-debug.min.js'));
  server.serve('/early.js', 'appInsights.trackEvent({ name: "early" })');
  const page = await open({
    headers: STRICT,
    body: '<script src="/early.js"></script><script src="/debug.js" data-open></script>',
  });
  await track(page, 'late');
  await flush(page);
  await expect
    .poll(() => fatesIn(page))
    .toEqual({ late: 'sent', '(an item tracked before the overlay loaded)': 'sent' });
});

test("the script tag waits for the snippet's SDK, and sees the calls that were queued", async ({
  open,
  server,
}) => {
  const { createSnippet } = await import('spanlight/snippet');
  const config = { connectionString: server.connectionString };
  const snippet = createSnippet({ src: '/sdk.js', config, name: 'telemetry', trackPageView: false });
  // The SDK is held back until the overlay's script has run.
  const sdkRequest = new Promise((resolve) =>
    server.serve('/sdk.js', (request, response) => resolve(response)),
  );
  server.serve('/debug.js', readFileSync('dist/browser/spanlight-debug.min.js'));
  server.serve('/ready', (request, response) => {
    response.end();
    void sdkRequest.then((held) => held.end(readFileSync('dist/browser/spanlight.min.js')));
  });
  const html = `<!doctype html>
    <script>${snippet}; telemetry.trackEvent({ name: 'queued early' })</script>
    <script src="/debug.js" data-name="telemetry" data-open></script>
    <script>fetch('/ready')</script>`;
  const page = await open(server.serve('/app', html));

  await page.locator('.dock').waitFor();
  await page.evaluate(() => window.telemetry.flush());
  await expect.poll(() => fatesIn(page)).toEqual({ 'queued early': 'sent' });
  expect(page.errors).toEqual([]);
});
