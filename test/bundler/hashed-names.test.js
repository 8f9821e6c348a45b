import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import * as spanlight from 'spanlight/bundler';
import { expect, test } from 'vitest';
import { withApp } from './build.js';

/** Each builds `input` for production, and gives the script's hashed name and its text. */
const BUILDS = {
  async esbuild(input, options) {
    const { build } = await import('esbuild');
    const { outputFiles } = await build({
      entryPoints: [input],
      entryNames: '[hash]',
      outdir: join(input, '../out'),
      minify: true,
      sourcemap: true,
      write: false,
      plugins: [spanlight.esbuild(options)],
    });
    const { path, text } = outputFiles.find((file) => file.path.endsWith('.js'));
    return [basename(path), text];
  },

  'esbuild with transformOutput': (input, options) =>
    BUILDS.esbuild(input, { ...options, transformOutput: true }),

  async rollup(input, options) {
    const { rollup } = await import('rollup');
    const stripComments = {
      name: 'strip',
      transform: (code) => ({ code: code.replace(/\/\/.*/, ''), map: null }),
    };
    const bundle = await rollup({ input, plugins: [stripComments, spanlight.rollup(options)] });
    const { output } = await bundle.generate({ entryFileNames: '[hash].js', sourcemap: true });
    return [output[0].fileName, output[0].code];
  },

  async vite(input, options) {
    const { build } = await import('vite');
    const { output } = await build({
      root: join(input, '..'),
      configFile: false,
      logLevel: 'silent',
      plugins: [spanlight.vite(options)],
      build: { write: false, sourcemap: true, rollupOptions: { input } },
    });
    return [output[0].fileName, output[0].code];
  },
};

test.for(Object.keys(BUILDS))('%s gives a script that debugIds changes another hash in its name', (name) =>
  withApp({ 'main.js': 'console.log(1); // One.' }, async (folder) => {
    const input = join(folder, 'main.js');
    const [plainName] = await BUILDS[name](input, {});
    const stamped = await BUILDS[name](input, { debugIds: true });
    expect.soft(stamped[0]).not.toBe(plainName);
    expect(await BUILDS[name](input, { debugIds: true })).toEqual(stamped);

    // Only the map has the comment, but the ID depends on the map.
    writeFileSync(input, 'console.log(1); // Two.');
    const edited = await BUILDS[name](input, { debugIds: true });
    expect(edited[1]).not.toBe(stamped[1]);
    expect(edited[0]).not.toBe(stamped[0]);
  }),
);
