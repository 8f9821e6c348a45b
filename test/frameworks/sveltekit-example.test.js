import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { startDev } from '../devtools/support.js';
import { test } from '../support/fixtures.js';
import { BUILD_TIMEOUT_MS, edit, installExample } from './example-folder.js';
import { messageOf, shopCases, visit } from './shop-cases.js';

const VITE = 'node_modules/vite/bin/vite.js';

describe.runIf(process.env.SPANLIGHT_FULL)('the SvelteKit example', () => {
  const shop = {
    order: '/orders/[id]',
    // SvelteKit gives its hook only the errors of loading. The others go uncaught.
    printed: (message) => `${message === 'No stock list' ? 'The shop saw' : 'Uncaught'}: ${message}`,
    errorProperties: [{}, { route: '/broken' }, {}],
  };
  let example, server;

  beforeAll(async () => {
    shop.collector = await startDev();
    example = await installExample('sveltekit', { VITE_CONNECTION_STRING: shop.collector.connectionString });
  }, BUILD_TIMEOUT_MS);

  afterAll(async () => {
    await shop.collector?.stop();
    example?.remove();
  });

  async function start(command) {
    if (command === 'preview') await example.node(VITE, 'build');
    server = await example.serve(VITE, command);
    shop.origin = server.origin;
    return server.stop;
  }

  /** The server's items belong to no user. */
  const fromServer = async () =>
    (await shop.collector.items()).filter(({ context }) => !context['ai.user.id']);

  function serverCases() {
    test('the server tracks each error of its loads once, prints it, and sends nothing else', async ({
      profile,
    }) => {
      await fetch(`${shop.collector.url}/api/items`, { method: 'DELETE' });
      const { go, page, items, leave, address } = await visit(profile, shop);
      await go('/report', '500');
      await go('/broken');
      await page.getByText('Sorry').waitFor();
      await leave();
      expect((await fetch(address('/nowhere'))).status).toBe(404);
      expect((await fetch(address('/broken'))).status).toBe(500);

      await expect.poll(fromServer).toMatchObject([
        { kind: 'error', attributes: { route: '/report' } },
        { kind: 'error', attributes: { route: '/broken' } },
      ]);
      await expect
        .poll(async () => (await items('error')).map(messageOf))
        .toEqual([expect.stringContaining('No stock list')]);
      expect(server.output.match(/Error: No database/g)).toHaveLength(1);
      expect(server.output).toContain('[404] /shop/nowhere');
    });
  }

  describe('in production', () => {
    beforeAll(() => start('preview'), BUILD_TIMEOUT_MS);
    shopCases(shop);
    serverCases();
  });

  describe('in development', () => {
    beforeAll(() => start('dev'), BUILD_TIMEOUT_MS);
    shopCases(shop);
    serverCases();

    test('after two changes of the set-up module, each item still arrives once', async ({ profile }) => {
      const { page, go, items, leave } = await visit(profile, shop);
      for (const loads of [2, 3]) {
        edit(join(example.path, 'src/lib/telemetry.js'), 'export const', '\nexport const');
        await expect.poll(() => items('pageview')).toHaveLength(loads);
      }
      await go('/orders/17', 'Order 17');
      await page.click('text=Refund');
      await leave();
      await expect.poll(() => items('error')).toHaveLength(1);
      expect((await items('pageview')).map(({ name }) => name)).toEqual(['/', '/', '/', shop.order]);
    });
  });

  describe('with its routes in the hash', () => {
    beforeAll(() => {
      // Such an app has no server.
      for (const path of ['src/hooks.server.js', 'src/routes/report'])
        rmSync(join(example.path, path), { recursive: true });
      edit(join(example.path, 'svelte.config.js'), `paths: { base: '/shop' }`, `router: { type: 'hash' }`);
      shop.prefix = '/#';
      return start('preview');
    }, BUILD_TIMEOUT_MS);
    shopCases(shop);
  });
});
