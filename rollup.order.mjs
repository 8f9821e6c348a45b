// Bundlers put modules in the order in which they meet them, and gzip rewards having like near like. So an entry
// point first names its modules in the order of `rollup.order.json`, which `test/bench/order.js` writes.
import { readFileSync } from 'node:fs';

const orders = JSON.parse(readFileSync(new URL('rollup.order.json', import.meta.url), 'utf8'));

/** A Rollup output plugin. Bundlers warn of a bare `import` in a package without side effects, but not of this. */
export const orderModules = () => ({
  name: 'order-modules',
  generateBundle(_, chunks) {
    for (const [entry, modules] of Object.entries(orders)) {
      const chunk = chunks[`${entry}.js`];
      const paths = modules.flatMap((name) =>
        name.startsWith('#') ? name : chunks[`${name}.js`] ? `./${name}.js` : [],
      );
      const lines = paths.map((path) => `export {} from '${path}';\n`);
      chunk.code = lines.join('') + chunk.code;
    }
  },
});
