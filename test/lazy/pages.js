import { test as base } from '../support/fixtures.js';
import { launchEngine } from '../support/engines.js';
import { buildApp, upFront } from './builds.js';

let building;

/**
 * `visit(engine, settings)` gives a tab on a page with the lazy object, `telemetry`, which waits to be asked for the
 * SDK. `tab.go(settings)` opens the next such page. `setUp` gets the instance, and `blocked` refuses the SDK's chunks.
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
    const build = await (building ??= buildApp('esbuild'));
    const tabs = [];
    function serve({ path = '/shop', options, config, setUp, head = '', blocked } = {}) {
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
      const tab = await (browsers[engine] ??= await launchEngine(engine)).newTab();
      tabs.push(tab);
      tab.go = (next) => tab.goto(serve(next));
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
    ({ data: { baseData } }) => baseData.name ?? baseData.message ?? baseData.exceptions?.[0].message,
  );
