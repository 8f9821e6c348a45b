import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { bundle } from '../support/bundle.js';
import { ENGINES, launchEngine } from '../support/engines.js';
import { diagnosticsOf, test } from '../support/fixtures.js';
import { diagnosticsIn, eventsOf, flushed, withEvents } from './page.js';

test('the plugin adds at most 8 KB, and nothing that the app has not imported', async () => {
  const app = (imports, extensions) =>
    bundle(
      `import { ApplicationInsights } from 'spanlight'; ${imports}
      new ApplicationInsights({ config: { extensions: [${extensions}] } }).loadAppInsights();`,
      { minify: true },
    );
  const without = await app('', '');
  const withPlugin = await app(
    `import { BrowserEventsPlugin } from 'spanlight/browser-events';`,
    'new BrowserEventsPlugin()',
  );

  expect(gzipSync(withPlugin).length - gzipSync(without).length).toBeLessThanOrEqual(8000);
  expect(withPlugin).toContain('browser.web_vital');
  expect(withPlugin).not.toMatch(/largestShiftTarget|documentLoad|click spans/);
});

test('on a server the plugin does nothing', async ({ server, load }) => {
  const { BrowserEventsPlugin } = await import('spanlight/browser-events');
  const instance = load({ extensions: [new BrowserEventsPlugin()] });
  expect(await instance.flush()).toBe(true);
  expect(server.posts).toEqual([]);
  expect(diagnosticsOf(instance)).toEqual([]);
});

test('after unload, nothing is observed and history is as it was', async ({ server, open }) => {
  const page = await open(withEvents());
  await page.evaluate(() => history.pushState(null, '', '/pay'));
  await page.evaluate(() => appInsights.unload());
  expect(eventsOf(server, 'page_view')).toHaveLength(2);
  expect(eventsOf(server, 'page_navigation_timing')).toHaveLength(1);

  const stats = () => page.evaluate(() => appInsights.getStats());
  const before = await stats();
  await page.click('h1');
  await page.evaluate(() => fetch('/api/200').then((response) => response.text()));
  expect(await page.evaluate(() => Object.hasOwn(history, 'pushState'))).toBe(false);
  expect(await stats()).toEqual(before);
});

test.for(ENGINES)(
  '%s reports what it has, and skips the rest quietly',
  async (engine, { server, onTestFinished }) => {
    const browser = await launchEngine(engine);
    onTestFinished(() => browser.close());
    const tab = await browser.newTab();
    const setup = `var problems = [];
    addEventListener('error', (event) => problems.push(event.message));
    addEventListener('unhandledrejection', (event) => problems.push(String(event.reason)));`;
    await tab.goto(
      await server.servePage(withEvents({ setup, body: '<label>Agree <input type="checkbox"></label>' })),
    );
    await tab.click('label');

    const kinds = ['page_view', 'page_navigation_timing', 'resource_timing', 'user_action', 'web_vital'];
    await flushed(tab, () => kinds.filter((kind) => eventsOf(server, kind).length)).toEqual(kinds);
    expect(eventsOf(server, 'user_action')).toHaveLength(1);
    expect(await diagnosticsIn(tab)).toEqual([]);
    expect(await tab.evaluate(() => window.problems)).toEqual([]);
    expect(server.rejected).toEqual([]);
  },
);
