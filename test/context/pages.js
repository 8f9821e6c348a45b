import { ENGINES, launchEngine } from '../support/engines.js';
import { test as base } from '../support/fixtures.js';

/* eslint-disable no-empty-pattern -- Vitest reads a fixture's dependencies from its first parameter. */

/** Helpers for the page: the name of the active span, and things to wait for. */
const HELPERS = `
  var active = () => appInsights.getActiveSpan()?.name ?? null;
  var wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  var message = () => new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  })`;

/** Adds `visit(engine, options)`, a tab at `server.servePage(options)`. A file launches each engine once. */
export const test = base.extend({
  engines: [
    async ({}, use) => {
      const running = {};
      await use(async (name) => (running[name] ??= await launchEngine(name)));
      for (const engine of Object.values(running)) await engine.close();
    },
    { scope: 'file' },
  ],

  visit: async ({ engines, server }, use) => {
    const tabs = [];
    await use(async (engine, { setup = '', ...options } = {}) => {
      const tab = await (await engines(engine)).newTab();
      tabs.push(tab);
      await tab.goto(await server.servePage({ setup: `${HELPERS};${setup}`, ...options }));
      return tab;
    });
    for (const tab of tabs) await tab.close();
  },
});

/** A test for each engine, given the engine's name and the fixtures. */
export const inEngines = (name, body) => test.for(ENGINES)(`${name} (%s)`, body);
