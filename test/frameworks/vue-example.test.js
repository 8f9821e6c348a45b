import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe } from 'vitest';
import { run, startDev } from '../devtools/support.js';
import { ROOT } from '../support/bundle.js';
import { serveFolder, shopCases, softNavigationCase } from './shop-cases.js';

const VITE = join(ROOT, 'node_modules/vite/bin/vite.js');
const EXAMPLE = join(ROOT, 'examples/vue');

describe.runIf(process.env.SPANLIGHT_FULL)('the Vue example', () => {
  const shop = {
    order: '/orders/:id',
    printed: (message) => (message === 'No stock list' ? `Error: ${message}` : `The shop saw: ${message}`),
    errorProperties: [
      { component: 'OrderPage', componentStack: 'OrderPage\nRouterView\nApp' },
      { route: '/broken' },
      { component: 'CrashPage', componentStack: 'CrashPage\nRouterView\nApp' },
    ],
  };
  const vite = (mode, ...args) =>
    run(VITE, [...args, '--configLoader', 'native'], {
      NODE_ENV: mode,
      NO_COLOR: '1',
      VITE_CONNECTION_STRING: shop.collector.connectionString,
    });

  beforeAll(async () => void (shop.collector = await startDev()));
  afterAll(() => shop.collector?.stop());

  describe('in production', () => {
    beforeAll(async () => {
      const folder = mkdtempSync(join(tmpdir(), 'spanlight-vue-'));
      const build = vite('production', 'build', EXAMPLE, '--outDir', folder);
      if (await build.exited) throw new Error(build.stderr);
      const server = await serveFolder(folder);
      shop.origin = server.origin;
      return () => {
        server.stop();
        rmSync(folder, { recursive: true });
      };
    });
    shopCases(shop);
    softNavigationCase(shop);
  });

  describe('in development', () => {
    beforeAll(async () => {
      const server = vite('development', EXAMPLE, '--port', '0');
      shop.origin = await server.printed(/(http:\/\/127\.0\.0\.1:\d+)\//);
      return server.stop;
    });
    shopCases(shop);
  });
});
