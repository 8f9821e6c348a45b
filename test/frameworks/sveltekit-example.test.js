import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { startDev } from '../devtools/support.js';
import { test } from '../support/fixtures.js';
import { BUILD_TIMEOUT_MS, edit, installExample } from './example-folder.js';
import {
  messageOf,
  navigationCases,
  operationOf,
  originOf,
  shopCases,
  softNavigationCase,
  sourceMapCase,
  visit,
} from './shop-cases.js';

const VITE = 'node_modules/vite/bin/vite.js';

describe.runIf(process.env.SPANLIGHT_FULL)('the SvelteKit example', () => {
  const shop = {
    order: '/orders/[id]',
    // SvelteKit gives its hook only the errors of loading. The others go uncaught.
    printed: (message) => `${message === 'No stock list' ? 'The shop saw' : 'Uncaught'}: ${message}`,
  };
  let example, server;

  beforeAll(async () => {
    shop.collector = await startDev();
    example = await installExample('sveltekit', { VITE_CONNECTION_STRING: shop.collector.connectionString });
    cpSync(new URL('sveltekit-routes', import.meta.url), join(example.path, 'src/routes'), {
      recursive: true,
    });
  }, BUILD_TIMEOUT_MS);

  afterAll(async () => {
    await shop.collector?.stop();
    example?.remove();
  });

  async function start(command) {
    // Only in development does anything in an error name a component.
    const component = '+page.svelte';
    // The page fails before it has an effect of its own, so Svelte's list begins at the layout.
    const componentStack = '+layout.svelte\nroot.svelte';
    shop.errorProperties =
      command === 'dev'
        ? [{ component }, { route: '/broken' }, { component, componentStack }]
        : [{}, { route: '/broken' }, {}];
    if (command === 'preview') await example.node(VITE, 'build');
    server = await example.serve(VITE, command);
    shop.origin = server.origin;
    return server.stop;
  }

  /** The server's items belong to no user. */
  const fromServer = async () =>
    (await shop.collector.items()).filter(({ context }) => !context['ai.user.id']);

  function firstRouteCase() {
    test('items from before the first render have its template as their operation', async ({ profile }) => {
      const { items } = await visit(profile, shop, '/steps/1');
      const steps = async () => (await items('event')).filter(({ name }) => name.startsWith('step'));
      await expect
        .poll(async () => (await steps()).map((step) => [step.name, operationOf(step)]))
        .toEqual([
          ['step 1 loads', '/steps/[id]'],
          ['step 1 renders', '/steps/[id]'],
        ]);
    });
  }

  function serverCases() {
    test('a goto that overtakes another has its own trace, and one that is redirected keeps its trace', async ({
      profile,
    }) => {
      const { page, items, leave, views, address } = await visit(profile, shop, '/steps/1');
      const goto = (...paths) =>
        page.evaluate((urls) => urls.forEach((url) => void window.goto(url)), paths.map(address));
      const held = [];
      await page.route('**/order.json?id=17', (route) => held.push(route));
      await goto('/orders/17');
      await expect.poll(() => held).toHaveLength(1);
      await goto('/steps/2');
      await expect.poll(views).toHaveLength(2);
      await held[0].continue();
      // The first of these has asked the server for its data when the second overtakes it.
      await goto('/moved', '/steps/3');
      await expect.poll(views).toHaveLength(3);
      await goto('/moved');
      await expect.poll(views).toHaveLength(4);
      await goto('/account');
      await expect.poll(views).toHaveLength(5);
      const requests = async () => (await items('span')).filter(({ name }) => /api\/|moved/.test(name));
      await expect.poll(requests).toHaveLength(4);
      await leave();

      expect((await views()).map(([, , url]) => url)).toEqual(
        ['/steps/1', '/steps/2', '/steps/3', '/steps/4', '/login'].map(address),
      );
      const traces = (await items('pageview')).map(({ traceId }) => traceId);
      const viewOf = ({ traceId }) => traces.indexOf(traceId);
      expect((await items('event')).filter(({ name }) => name.endsWith('loads')).map(viewOf)).toEqual([
        0, 1, 2, 3,
      ]);
      expect((await requests()).map(viewOf).sort()).toEqual([-1, -1, 3, 4]);
    });

    async function goToFresh(profile) {
      const visited = await visit(profile, shop, '/steps/1');
      await visited.page.evaluate((url) => void window.goto(url), visited.address('/fresh'));
      await visited.page.waitForFunction('window.track');
      return visited;
    }

    test("a goto's URL has nothing of the adapter's on it", async ({ profile }) => {
      const { page, leave, views } = await goToFresh(profile);
      expect(await page.evaluate('ownKeysOfUrl')).toEqual([]);
      await expect.poll(views).toHaveLength(2);
      await leave();
    });

    test('a page that invalidates its data as it mounts has a view, and keeps its trace', async ({
      profile,
    }) => {
      const { page, items, leave } = await goToFresh(profile);
      await expect
        .poll(async () => (await items('pageview')).map(({ name }) => name))
        .toEqual(['/steps/[id]', '/fresh']);
      await page.evaluate(() => window.track('later'));
      await leave();
      const { traceId } = (await items('pageview'))[1];
      await expect
        .poll(async () => (await items('event')).find(({ name }) => name === 'later'))
        .toMatchObject({ traceId });
    });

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
      expect((await fetch(address('/crash'))).status).toBe(500);

      await expect.poll(fromServer).toMatchObject([
        { kind: 'error', attributes: { route: '/report' } },
        { kind: 'error', attributes: { route: '/broken' } },
        { kind: 'error', attributes: { route: '/crash' } },
      ]);
      const components = (await fromServer()).map((error) => originOf(error).component);
      expect(components).toEqual([undefined, undefined, shop.errorProperties[2].component]);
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
    softNavigationCase(shop);
    sourceMapCase(shop, 'orders/[id]/+page.svelte');
    firstRouteCase();
    serverCases();
  });

  describe('in development', () => {
    beforeAll(() => start('dev'), BUILD_TIMEOUT_MS);
    shopCases(shop);
    firstRouteCase();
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

  function startWithHash(base) {
    // Such an app has no server.
    for (const path of ['src/hooks.server.js', 'src/routes/report', 'src/routes/moved'])
      rmSync(join(example.path, path), { recursive: true, force: true });
    const config = { kit: { paths: { base }, router: { type: 'hash' } } };
    writeFileSync(join(example.path, 'svelte.config.js'), `export default ${JSON.stringify(config)};`);
    shop.prefix = `${base}/#`;
    return start('preview');
  }

  describe('with its routes in the hash', () => {
    beforeAll(() => startWithHash(''), BUILD_TIMEOUT_MS);
    shopCases(shop);
    firstRouteCase();
  });

  describe('with its routes in the hash, under a base path', () => {
    beforeAll(() => {
      // `resolve` gives `/shop#/`, which SvelteKit takes for another document than the `/shop/` that Vite serves.
      edit(join(example.path, 'src/routes/+layout.svelte'), '{resolve(path)}', '"#{path}"');
      edit(join(example.path, 'src/routes/account/+page.js'), `resolve('/login')`, `'#/login'`);
      return startWithHash('/shop');
    }, BUILD_TIMEOUT_MS);
    navigationCases(shop);
    firstRouteCase();
  });
});
