/* global active, wait */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import * as spanlight from 'spanlight/bundler';
import { expect } from 'vitest';
import { inEngines, test } from '../context/pages.js';
import { buildTransformed, withApp } from './build.js';

/** Two flows that wait for what the SDK cannot observe, in an app with its own copy of the SDK. */
const APP = {
  'main.js': `
    import { ApplicationInsights } from 'spanlight/lite';
    import { steps } from './steps.js';
    const sdk = new ApplicationInsights({ config: { connectionString: window.config.connectionString } });
    sdk.loadAppInsights();
    const shared = sdk.startActiveSpan('owner', () => new Promise((resolve) => setTimeout(resolve, 5)));
    const flow = (name) => sdk.startActiveSpan(name, () => steps(shared, () => sdk.getActiveSpan()?.name));
    window.result = Promise.all([flow('a'), flow('b')]);`,
  'steps.js': `export async function steps(shared, active) {
    await shared;
    const seen = [active()];
    await new Promise((resolve) => (indexedDB.open('shop').onsuccess = resolve));
    seen.push(active());
    await window.message(); window.landmark(seen);
    return [...seen, active()].join();
  }`,
};

/** Each writes out/main.js and its map. */
const BUNDLERS = {
  async vite(root) {
    const { build } = await import('vite');
    await build({
      root,
      configFile: false,
      logLevel: 'silent',
      plugins: [spanlight.vite()],
      resolve: { preserveSymlinks: true },
      build: {
        outDir: 'out',
        sourcemap: true,
        rollupOptions: { input: join(root, 'main.js'), output: { entryFileNames: 'main.js' } },
      },
    });
  },
  async rollup(root) {
    const { rollup } = await import('rollup');
    const build = await rollup({
      input: join(root, 'main.js'),
      plugins: [nodeResolve({ browser: true }), spanlight.rollup()],
      onwarn() {},
    });
    await build.write({ dir: join(root, 'out'), sourcemap: true });
  },
  async webpack(root) {
    const { default: webpack } = await import('webpack');
    const stats = await promisify(webpack)({
      mode: 'none',
      context: root,
      entry: './main.js',
      devtool: 'source-map',
      output: { path: join(root, 'out') },
      plugins: [spanlight.webpack()],
    });
    expect(stats.compilation.errors).toEqual([]);
  },
  async esbuild(root) {
    const { build } = await import('esbuild');
    await build({
      entryPoints: [join(root, 'main.js')],
      outdir: join(root, 'out'),
      bundle: true,
      sourcemap: true,
      plugins: [spanlight.esbuild()],
    });
  },
};

const moduleTag = (server, code) => `<script type="module" src="${server.serve('/app.js', code)}"></script>`;

test.for(Object.keys(BUNDLERS))(
  'a %s build has exact context and a true map',
  async (name, { visit, server }) => {
    const [code, map] = await withApp(APP, async (root) => {
      await BUNDLERS[name](root);
      return ['main.js', 'main.js.map'].map((file) => readFileSync(join(root, 'out', file), 'utf8'));
    });
    const tab = await visit('chromium', { setup: 'var landmark = () => {}', body: moduleTag(server, code) });
    expect(await tab.evaluate(() => window.result)).toEqual(['a,a,a', 'b,b,b']);

    const before = code.slice(0, code.indexOf('window.landmark')).split('\n');
    const position = { line: before.length, column: before.at(-1).length };
    expect(code).toMatch(/\.resume\(await /);
    expect(originalPositionFor(new TraceMap(map), position)).toMatchObject({
      source: expect.stringMatching(/steps\.js$/),
      line: 6,
      column: APP['steps.js'].split('\n')[5].indexOf('window.landmark'),
    });
  },
);

inEngines('transformed code follows the SDK of a script tag', async (engine, { visit, server }) => {
  const { code } = await buildTransformed({
    'main.js': `
      import { steps } from './steps.js';
      import { viaLibrary } from 'library';
      const active = () => appInsights.getActiveSpan()?.name;
      let release;
      const shared = new Promise((resolve) => (release = resolve));
      const bystander = steps(shared, active);
      const flow = (name) => appInsights.startActiveSpan(name, async () => {
        const seen = await steps(shared, active);
        await message();
        const inLibrary = await viaLibrary(active);
        await message();
        return [seen, inLibrary, await { then: (resolve) => resolve(active()) }].join();
      });
      window.result = Promise.all([flow('a'), flow('b'), bystander]);
      appInsights.startActiveSpan('owner', () => wait(1).then(release));`,
    'steps.js': APP['steps.js'],
    'node_modules/library/index.js': 'export async function viaLibrary(read) { await 0; return read(); }',
  });
  const tab = await visit(engine, { setup: 'var landmark = () => {}', body: moduleTag(server, code) });
  expect(await tab.evaluate(() => window.result)).toEqual(['a,a,a,a,a', 'b,b,b,b,b', ',,']);
});

inEngines(
  'top-level await keeps its context, even in a module that throws',
  async (engine, { visit, server }) => {
    const { code } = await buildTransformed(
      {
        'main.js': `
        let release;
        const shared = new Promise((resolve) => (release = resolve));
        appInsights.startActiveSpan('owner', () => wait(1).then(release));
        await shared;
        window.seen = [active()];
        appInsights.setActiveSpan(appInsights.startSpan('start-up'));
        for await (const turn of [message()]) seen.push(active());
        appInsights.setActiveSpan(null);
        await appInsights.startActiveSpan('last', message);
        export const value = JSON.parse('');`,
      },
      { format: 'esm' },
    );
    const url = server.serve('/app.js', code);
    const tab = await visit(engine, {
      body: `<script>var failure = import('${url}').catch((e) => e.name)</script>`,
    });
    const seen = await tab.evaluate(async () => {
      const failure = await window.failure;
      const later = await appInsights.startActiveSpan('later', () => wait(1).then(active));
      return [...window.seen, failure, later, await wait(1).then(active)];
    });
    expect(seen).toEqual([null, 'start-up', 'SyntaxError', 'later', null]);
  },
);

const transformedNames = ({ code }) =>
  [...code.matchAll(/suspend\(\s*"(\w+)"/g)].map(([, name]) => name).sort();

test('include and exclude choose the files', async () => {
  const waiting = (name) => `globalThis.${name} = async () => await '${name}';`;
  const files = {
    'main.js': `import './src/app.js'; import './src/vendor.js'; import 'library'; export { default } from './src/data.json';`,
    'src/app.js': waiting('app'),
    'src/vendor.js': waiting('vendor'),
    'src/data.json': '{ "await": 1, "async": 2 }',
    'node_modules/library/index.js': waiting('library'),
  };
  const chosen = async (plugin) => {
    const built = await buildTransformed(files, { plugin });
    expect(built.warnings).toEqual([]);
    return transformedNames(built);
  };
  expect(await chosen()).toEqual(['app', 'vendor']);
  expect(await chosen({ include: '**/src/**', exclude: [/vendor/] })).toEqual(['app']);
  expect(await chosen({ exclude: [] })).toEqual(['app', 'library', 'vendor']);
});

test('TypeScript, JSX and CommonJS are transformed, and run with no SDK', async () => {
  const built = await buildTransformed(
    {
      'main.ts': `
        import { view } from './view.tsx';
        import { plain } from './plain.js';
        import legacy from './legacy.js';
        const mark = (..._: unknown[]) => {};
        class Store { async load<T>(@mark id?: T): Promise<string> { return <string>(await 'ts')!; } }
        export const result = Promise.all([new Store().load(), view(), plain(), legacy()]);`,
      'view.tsx': `export const view = async <T,>(_?: T) => <b>{await 'tsx'}</b>;`,
      'plain.js': `export const plain = async () => <b>{await 'jsx'}</b>;`,
      'legacy.js': `module.exports = async () => await 'cjs';`,
    },
    {
      globalName: 'app',
      loader: { '.js': 'jsx' },
      jsxFactory: 'Array',
      tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    },
  );
  expect(built.warnings).toEqual([]);
  expect(transformedNames(built)).toEqual(['cjs', 'jsx', 'ts', 'tsx']);
  const result = await new Function(`${built.code}; return app.result`)();
  expect(result).toEqual(['ts', ['b', null, 'tsx'], ['b', null, 'jsx'], 'cjs']);
});

test('a file that cannot be parsed is left unchanged, with a warning', async () => {
  const built = await buildTransformed(
    { 'main.js': `export const typed = async (id: string) => await 'typed';` },
    { loader: { '.js': 'ts' }, format: 'esm' },
  );
  expect(built.code).toContain('=> await "typed"');
  expect(built.warnings).toEqual([
    expect.stringMatching(/main\.js is left unchanged, because it could not be parsed: .*\(1:\d+\)/),
  ]);
});

test('a CommonJS config file can require the plugins', () => {
  const plugins = createRequire(import.meta.url)('spanlight/bundler');
  expect(Object.keys(plugins).sort()).toEqual(['esbuild', 'rollup', 'vite', 'webpack']);
  expect(plugins.webpack().apply).toBeTypeOf('function');
});
