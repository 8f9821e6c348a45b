import { sleep, test as base } from '../support/fixtures.js';
import { launchChromium } from '../support/chromium.js';
import { launchEngine } from '../support/engines.js';
import { APP, buildApp, upFront } from './builds.js';

/** The engine that has a back/forward cache. */
export const WITH_CACHE = 'chromium with its cache';

/** A module that goes on running after it has loaded its instance is one whose `setUp` sets `window.wait`. */
const MAIN = `import { loadLazily } from 'spanlight/lazy';
const importModule = () => import('./telemetry.js').then((module) => Promise.resolve(window.wait).then(() => module));
window.createLazy = (first) => loadLazily(() => (first?.(), importModule()), window.options);
window.telemetry = createLazy();`;

let building;
const buildPlainApp = () => (building ??= buildApp('esbuild', { ...APP, 'main.js': MAIN }));

async function launch(engine) {
  if (engine !== WITH_CACHE) return launchEngine(engine);
  const browser = await launchChromium({ backForwardCache: true });
  return { newTab: () => browser.newPage(), close: () => browser.close() };
}

/**
 * `visit(engine, settings)` gives a tab on a page with the lazy object, `telemetry`, which waits to be asked for the
 * SDK. `tab.go(settings)` opens the next such page. `setUp` gets the instance, and `blocked` refuses the SDK's chunks.
 * `build` gives the files of another app.
 */
export const test = base.extend({
  browsers: [
    // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's dependencies from its first parameter.
    async ({}, use) => {
      const browsers = {};
      await use(browsers);
      for (const browser of Object.values(browsers)) await browser.close();
    },
    { scope: 'file' },
  ],

  visit: async ({ browsers, server }, use) => {
    const tabs = [];
    async function serve({ path = '/shop', options, config, setUp, head = '', blocked, ...more } = {}) {
      const build = await (more.build ?? buildPlainApp)();
      for (const [name, code] of Object.entries(build)) {
        const refuse = (_, response) => response.writeHead(404, { 'Cache-Control': 'no-store' }).end();
        const isRefused = blocked && !upFront(build).includes(name);
        server.serve(`/${name}`, isRefused ? refuse : code, { 'Cache-Control': 'no-store' });
      }
      const start = `
        var options = ${JSON.stringify({ loadWhenIdle: false, ...options })};
        var config = ${JSON.stringify({ connectionString: server.connectionString, ...config })};
        var setUp = ${setUp};
        var uncaught = [];
        var pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
        addEventListener('error', ({ message }) => uncaught.push(message));
        addEventListener('unhandledrejection', ({ reason }) => uncaught.push(String(reason)));`;
      const scripts = `<script>${start}</script><script type="module" src="/main.js"></script>`;
      return server.serve(
        path,
        `<!doctype html><title>Shop</title><link rel="icon" href="data:,">${head}${scripts}`,
      );
    }
    await use(async (engine, settings) => {
      const tab = await (browsers[engine] ??= await launch(engine)).newTab();
      tabs.push(tab);
      tab.go = async (next) => {
        await tab.goto(await serve(next));
        // WebKit's driver may return before the page's module has run.
        while (!(await tab.evaluate(() => 'telemetry' in window))) await sleep(20);
      };
      await tab.go(settings);
      return tab;
    });
    for (const tab of tabs) await tab.close();
  },
});

export const idOf = (envelope) => envelope.data.baseData.id;
export const parentOf = (envelope) => envelope.tags['ai.operation.parentId'];
export const traceOf = (envelope) => envelope.tags['ai.operation.id'];
export const namesOf = (server) =>
  server.envelopes.map(
    ({ data: { baseData } }) =>
      baseData.name ?? baseData.message ?? baseData.exceptions?.[0].message ?? baseData.metrics[0].name,
  );
