import { join } from 'node:path';
import * as spanlight from 'spanlight/bundler';

/** The throw is on line 5 of cart.js, after `padding` more lines, in `Cart.total`. */
export const appFiles = (padding = 0) => ({
  'node_modules/tiny-lib/package.json': '{ "name": "tiny-lib", "type": "module", "main": "index.js" }',
  'node_modules/tiny-lib/index.js':
    'export function invoke(action) {\n  const result = action();\n  return [result];\n}\n',
  'cart.js': `${'// A note.\n'.repeat(padding)}export class Cart {
  total(items) {
    const sum = items.reduce((all, { price }) => all + price, 0);
    if (sum < 0) {
      throw new RangeError('negative total');
    }
    return sum;
  }
}
`,
  'main.js': `import { invoke } from 'tiny-lib';
import { Cart } from './cart.js';

const checkOut = () => {
  const total = new Cart().total(globalThis.items);
  return total + 1;
};
globalThis.invoke = invoke;
globalThis.isStrict = (function () { return !this; })();
globalThis.items = [{ price: -1 }];
globalThis.checkOut = checkOut;
globalThis.invoke(globalThis.checkOut);
`,
});

const options = { debugIds: true };

/** Each builds `folder/main.js` for production into `out/app.js`, with a map, and gives its warnings. */
export const BUILDS = {
  async esbuild(folder, out, more) {
    const { build } = await import('esbuild');
    const { warnings } = await build({
      entryPoints: [join(folder, 'main.js')],
      outfile: join(out, 'app.js'),
      bundle: true,
      minify: true,
      sourcemap: true,
      logLevel: 'silent',
      banner: { js: '"use strict";' },
      plugins: [spanlight.esbuild(options)],
      ...more,
    });
    return warnings.map(({ text }) => text);
  },

  async rollup(folder, out, more) {
    const [{ rollup }, { nodeResolve }] = await Promise.all([
      import('rollup'),
      import('@rollup/plugin-node-resolve'),
    ]);
    const warnings = [];
    const bundle = await rollup({
      input: join(folder, 'main.js'),
      plugins: [nodeResolve(), spanlight.rollup(options)],
      onwarn: ({ message }) => warnings.push(message),
    });
    await bundle.write({ file: join(out, 'app.js'), format: 'iife', sourcemap: true, ...more });
    return warnings;
  },

  async vite(folder, out) {
    const { build } = await import('vite');
    const warnings = [];
    await build({
      root: folder,
      configFile: false,
      logLevel: 'silent',
      plugins: [spanlight.vite(options)],
      build: {
        outDir: out,
        sourcemap: 'hidden',
        rollupOptions: {
          input: join(folder, 'main.js'),
          output: { entryFileNames: 'app.js', format: 'iife', strict: true },
          onwarn: ({ message }) => warnings.push(message),
        },
      },
    });
    return warnings;
  },

  async webpack(folder, out) {
    const { default: webpack } = await import('webpack');
    const config = {
      mode: 'production',
      context: folder,
      entry: './main.js',
      devtool: 'source-map',
      output: { path: out, filename: 'app.js' },
      plugins: [spanlight.webpack(options)],
    };
    const { compilation } = await new Promise((resolve, reject) =>
      webpack(config, (error, stats) => (error ? reject(error) : resolve(stats))),
    );
    return [...compilation.errors, ...compilation.warnings].map(({ message }) => message);
  },
};
