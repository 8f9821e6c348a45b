import { test as base } from 'vitest';
import { launchChromium } from './chromium.js';
import { startServer } from './server.js';

/* eslint-disable no-empty-pattern -- Vitest reads a fixture's dependencies from its first parameter. */

const withServer = async ({}, use) => {
  const server = await startServer();
  await use(server);
  await server.close();
};

/** Vitest's `test` with these fixtures. Each is set up only for the tests that name it. */
export const test = base.extend({
  /** See `startServer`. */
  server: withServer,
  /** A second one, on another origin. */
  otherServer: withServer,

  /** One Chromium serves all the files of a worker. Tests are kept apart by their profiles. */
  browser: [
    async ({}, use) => {
      const browser = await launchChromium();
      await use(browser);
      await browser.close();
    },
    { scope: 'worker' },
  ],

  /** A fresh Chromium profile. */
  profile: async ({ browser }, use) => {
    const profile = await browser.newContext();
    await use(profile);
    // Chromium may never finish closing a profile in mid-navigation, and Vitest puts no time limit on this.
    await Promise.race([profile.close(), sleep(10_000)]);
  },

  /** `open(options)` gives a Playwright page at `server.servePage(options)`. `page.errors` lists what went uncaught. */
  open: async ({ profile, server }, use) => {
    await use(async (options) => {
      const page = await profile.newPage();
      page.errors = [];
      page.on('pageerror', (error) => page.errors.push(error.message));
      await page.goto(typeof options === 'string' ? options : await server.servePage(options));
      return page;
    });
  },

  /** `load(config)` gives a loaded instance in Node that sends to `server`. With `false` it is not loaded yet. */
  load: async ({ server }, use) => {
    const { ApplicationInsights } = await import('spanlight');
    const instances = [];
    await use((config, loadNow = true) => {
      const instance = new ApplicationInsights({
        config: { connectionString: server.connectionString, ...config },
      });
      instances.push(instance);
      return loadNow ? instance.loadAppInsights() : instance;
    });
    await Promise.all(instances.map((instance) => instance.unload(true, undefined, 200)));
  },
});

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The messages of the diagnostics that an instance has reported. */
export const diagnosticsOf = (instance) => instance.core.logger.history.map(({ message }) => message);
