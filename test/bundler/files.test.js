import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { build } from 'esbuild';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import * as spanlight from 'spanlight/bundler';
import { expect, test } from 'vitest';
import { fileFilter } from '../../src/integrations/bundler/files.ts';
import { transform } from '../../src/integrations/bundler/transform.ts';
import { ROOT } from '../support/bundle.js';
import { buildTransformed, withApp } from './build.js';

const installed = (path) => readFileSync(join(ROOT, 'node_modules', path), 'utf8');

/** Vendored files that are no ES modules. */
const VENDORED = {
  'main.js': `
    import { marked } from './marked.min.js';
    import factory from './factory.js';
    import common from './common.js';
    globalThis.result = Promise.all([marked.parse('*a*', { async: true }), factory.load(), common()]);`,
  'marked.min.js': installed('marked/lib/marked.umd.js'),
  // The wrapper that Rollup writes, in which no member of `exports` or `module` is named.
  'factory.js': `!function(e,t){"object"==typeof exports&&"undefined"!=typeof module?t(exports):t((e||self).lib={})}
    (this,function(e){e.load=async function(){return await "umd"}});`,
  'common.js': `module.exports = async () => await 'common';`,
};

const BUNDLERS = {
  async webpack(root) {
    const { default: webpack } = await import('webpack');
    const output = { path: join(root, 'out') };
    const plugins = [spanlight.webpack()];
    const stats = await promisify(webpack)({
      mode: 'none',
      context: root,
      entry: './main.js',
      output,
      plugins,
    });
    expect([...stats.compilation.errors, ...stats.compilation.warnings].map(String)).toEqual([]);
  },
  async vite(root) {
    const { build } = await import('vite');
    const rollupOptions = {
      input: join(root, 'main.js'),
      output: { entryFileNames: 'main.js', format: 'iife' },
    };
    const plugins = [spanlight.vite()];
    await build({
      root,
      configFile: false,
      logLevel: 'silent',
      plugins,
      build: { outDir: 'out', rollupOptions },
    });
  },
  async esbuild(root) {
    const { build } = await import('esbuild');
    const plugins = [spanlight.esbuild()];
    await build({ entryPoints: [join(root, 'main.js')], outdir: join(root, 'out'), bundle: true, plugins });
  },
};

test.for(Object.keys(BUNDLERS))('UMD and CommonJS files keep their exports in %s', async (name) => {
  const code = await withApp(VENDORED, async (root) => {
    await BUNDLERS[name](root);
    return readFileSync(join(root, 'out/main.js'), 'utf8');
  });
  expect(code).toMatch(/suspend\(\s*["'`]umd/);
  const scope = {};
  runInNewContext(code, scope);
  expect([...(await scope.result)]).toEqual(['<p><em>a</em></p>\n', 'umd', 'common']);
});

test('a UMD file still sets its global where there is no module system', async () => {
  const scope = {};
  runInNewContext(transform(VENDORED['factory.js'], 'factory.js', expect.unreachable).code, scope);
  expect(await scope.lib.load()).toBe('umd');
});

test("the output of Angular's compiler is transformed", () => {
  const code = installed('@angular/router/fesm2022/_router-chunk.mjs');
  expect(transform(code, '/app/router.mjs', expect.unreachable).code).toContain('.resume(await ');
});

test.for([
  ['/app/Cart.vue?vue&type=script&setup=true&lang.ts', undefined, true],
  ['/app/Cart.vue?vue&type=script&lang=js', '**/*.vue', true],
  ['C:\\app\\Cart.svelte?v=1', /\/app\/.*\.svelte$/g, true],
  ['/app/index.html?html-proxy&index=0.js', undefined, true],
  ['/app/Cart.vue?vue&type=style&index=0&lang.css', '**/*.vue', false],
  ['/app/worker.js?raw', undefined, false],
  ['/app/logo.png', '/app/**', false],
  ['/app/page.mdx', undefined, false],
  ['/app/page.mdx', '**/*.mdx', true],
  ['/app/node_modules/ky/index.js', '**/*.js', false],
  ['/app/node_modules/ky/index.js', '**/node_modules/ky/**', true],
  ['\0virtual.js', undefined, false],
])('%j with the include %s is chosen: %s', ([id, include, isChosen]) => {
  const filter = fileFilter(include);
  expect([filter(id), filter(id)]).toEqual([isChosen, isChosen]);
});

test('an included file that another esbuild plugin loads gets a warning', async () => {
  const compiler = {
    name: 'compiler',
    setup: (build) =>
      build.onLoad({ filter: /\.vue$/ }, () => ({ contents: 'window.run = async () => await 0' })),
  };
  const { warnings } = await buildTransformed(
    { 'main.js': `import './Cart.vue'`, 'Cart.vue': '' },
    { plugins: [compiler, spanlight.esbuild({ include: ['**/*.vue', '**/main.js'] })] },
  );
  expect(warnings).toEqual([
    expect.stringMatching(/Cart\.vue is left unchanged, because another plugin loaded it/),
  ]);
});

test.for([true, 'inline'])(
  'transformOutput reaches such a file, and keeps a map that is %s',
  async (sourcemap) => {
    const source = 'globalThis.run = async (wait, read) => {\n  await wait;\n  return read("mark");\n};';
    const compiler = {
      name: 'compiler',
      setup: (build) => build.onLoad({ filter: /main\.js$/ }, () => ({ contents: source })),
    };
    const plugins = [compiler, spanlight.esbuild({ transformOutput: true })];
    const { outputFiles, warnings } = await withApp({ 'main.js': '' }, (absWorkingDir) =>
      build({
        absWorkingDir,
        entryPoints: ['main.js'],
        outdir: 'out',
        bundle: true,
        minify: true,
        write: false,
        sourcemap,
        plugins,
      }),
    );
    const code = outputFiles.at(-1).text;
    expect(warnings).toEqual([]);

    let active = 'span';
    const scope = {
      [Symbol.for('spanlight.carriers.v1')]: [[() => active, (saved) => void (active = saved)]],
    };
    new Function('globalThis', code)(scope);
    const result = scope.run(Promise.resolve(), () => active);
    active = 'another span';
    expect(await result).toBe('span');

    const map =
      sourcemap === true ? outputFiles[0].text : Buffer.from(code.split('base64,')[1], 'base64').toString();
    const position = originalPositionFor(new TraceMap(map), { line: 1, column: code.indexOf('"mark"') });
    expect(position).toMatchObject({ source: '../main.js', line: 3, column: 14 });
  },
);

test('a script that transformOutput changes gets another hash in its name', async () => {
  const nameWith = async (plugins) => {
    const { outputFiles } = await withApp({ 'main.js': 'await fetch("/");' }, (absWorkingDir) =>
      build({
        absWorkingDir,
        entryPoints: ['main.js'],
        entryNames: '[hash]',
        outdir: 'out',
        format: 'esm',
        minify: true,
        write: false,
        plugins,
      }),
    );
    return basename(outputFiles[0].path);
  };
  const plain = await nameWith([]);
  expect(await nameWith([])).toBe(plain);
  expect(await nameWith([spanlight.esbuild({ transformOutput: true })])).not.toBe(plain);
});
