import { readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import * as spanlight from 'spanlight/bundler';
import { beforeAll, describe, expect } from 'vitest';
import { installSubPackage } from '../support/sub-package.js';
import { ROOT } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { withApp } from './build.js';

const TOOLS = join(import.meta.dirname, 'components');
const tool = (name) => createRequire(TOOLS + '/').resolve(name);
const importTool = (name) => import(pathToFileURL(tool(name)));

/** Each component waits for a promise that another flow settles, which only transformed code survives. */
const APP = {
  'main.js': `
    import { createApp, h, Suspense } from 'vue';
    import { mount } from 'svelte';
    import Setup from './Setup.vue';
    import Typed from './Typed.vue';
    import Cart from './Cart.svelte';
    import { load } from './store.svelte.js';
    window.seen = {};
    window.note = (name) => (seen[name] = appInsights.getActiveSpan()?.name ?? null);
    window.shared = appInsights.startActiveSpan('owner', () => new Promise((resolve) => setTimeout(resolve, 5)));
    const inSpan = (name, start) =>
      appInsights.startActiveSpan(name, () => start(document.body.appendChild(document.createElement('p'))));
    const vue = (component) => (target) => void createApp(() => h(Suspense, () => h(component))).mount(target);
    inSpan('setup', vue(Setup));
    inSpan('typed', vue(Typed));
    inSpan('svelte', (target) => void mount(Cart, { target }));
    inSpan('store', load);`,
  'Setup.vue': `
    <script setup>
    import { getCurrentInstance } from 'vue';
    const value = await window.shared;
    if (getCurrentInstance()) window.note('setup');
    </script>
    <template><b>{{ value }}</b></template>`,
  'Typed.vue': `
    <script setup lang="ts">
    await window.shared;
    window.note('typed');
    </script>
    <template><i>typed</i></template>`,
  'Cart.svelte': `
    <script>
      let count = $state(0);
      (async () => { await window.shared; count++; window.note('svelte'); })();
    </script>
    <b>{count}</b>`,
  'strip-types.cjs': `
    const { transformSync } = require(${JSON.stringify(tool('esbuild'))});
    module.exports = (code) => transformSync(code, { loader: 'ts' }).code;`,
  'store.svelte.js': `
    const store = $state({ count: 0 });
    export async function load() { await window.shared; store.count++; window.note('store'); }`,
};

function inApp(use) {
  return withApp(APP, (root) => {
    for (const name of ['vue', 'svelte']) {
      symlinkSync(join(ROOT, 'node_modules', name), join(root, 'node_modules', name), 'junction');
    }
    return use(root);
  });
}

async function viteConfig(root, options) {
  const { default: vue } = await import('@vitejs/plugin-vue');
  const { svelte } = await importTool('@sveltejs/vite-plugin-svelte');
  // Ours comes first in the list, and must still run after the compilers.
  const plugins = [spanlight.vite(options), vue(), svelte({ configFile: false })];
  return { root, configFile: false, logLevel: 'silent', plugins };
}

const BUILDS = {
  async vite(root, options) {
    const { build } = await import('vite');
    const rollupOptions = { input: join(root, 'main.js'), output: { entryFileNames: 'main.js' } };
    await build({ ...(await viteConfig(root, options)), build: { outDir: 'out', rollupOptions } });
  },
  async webpack(root, options) {
    const { default: webpack } = await import('webpack');
    const { VueLoaderPlugin } = await importTool('vue-loader');
    const { compilation } = await promisify(webpack)({
      mode: 'development',
      devtool: false,
      context: root,
      entry: './main.js',
      output: { path: join(root, 'out') },
      resolve: { conditionNames: ['svelte', 'browser', '...'] },
      module: {
        rules: [
          { test: /\.vue$/, loader: tool('vue-loader') },
          { test: /\.ts$/, loader: join(root, 'strip-types.cjs') },
          { test: /\.svelte(\.js)?$/, loader: tool('svelte-loader') },
        ],
      },
      plugins: [new VueLoaderPlugin(), spanlight.webpack(options)],
    });
    expect([...compilation.errors, ...compilation.warnings].map(String)).toEqual([]);
  },
};

async function expectOwnSpans(open, url) {
  const page = await open({ body: `<script type="module" src="${url}"></script>` });
  await expect.poll(() => page.evaluate(() => Object.keys(window.seen ?? {}).length)).toBe(4);
  const seen = await page.evaluate(() => window.seen);
  expect(seen).toEqual({ setup: 'setup', typed: 'typed', svelte: 'svelte', store: 'store' });
  expect(page.errors).toEqual([]);
}

describe.runIf(process.env.SPANLIGHT_FULL)('Vue and Svelte components keep their spans', () => {
  beforeAll(() => installSubPackage(TOOLS));

  test.for([
    ['vite', undefined],
    ['vite', { include: ['**/*.vue', /\.svelte(\.js)?$/] }],
    ['webpack', undefined],
    ['webpack', { include: [/\.vue$/, '**/*.svelte{,.js}'] }],
  ])('in a %s build with the options %o', async ([bundler, options], { open, server }) => {
    const code = await inApp(async (root) => {
      await BUILDS[bundler](root, options);
      return readFileSync(join(root, 'out/main.js'), 'utf8');
    });
    await expectOwnSpans(open, server.serve('/app.js', code));
  });

  test("in Vite's development server", ({ open }) =>
    inApp(async (root) => {
      const { createServer } = await import('vite');
      const vite = await createServer({
        ...(await viteConfig(root)),
        optimizeDeps: { entries: ['main.js'] },
        server: { host: '127.0.0.1', port: 0, cors: true, watch: null, fs: { allow: [root, ROOT] } },
      });
      try {
        await vite.listen();
        await expectOwnSpans(open, vite.resolvedUrls.local[0] + 'main.js');
      } finally {
        await vite.close();
      }
    }));
});
