// An app's bundler charges for each module that two of its chunks share, and loads all that the app uses of such
// a module with the first of them. So in a browser, `spanlight/lazy` is one file with a copy of its own of the SDK's
// code, and shares only the state, in one module. See docs/build.md.
import { posix } from 'node:path';
import { rollup } from 'rollup';

const { dirname, join, relative } = posix;

const SHARED = 'shared-state.js';

/** What must exist only once for the SDK to take over. These modules import no others, and become `SHARED`. */
const STATEFUL = ['platform/hooking.js', 'context/context.js', 'context/flow-state.js'];

const pathFrom = (importer, name) => `./${relative(dirname(importer), name)}`.replace('./../', '../');

/** One module that has the exports of all `roots`, and what it needs of their imports, apart from `SHARED`. */
async function pack(chunks, roots) {
  const files = {
    name: 'files',
    resolveId(source, importer = '') {
      if (source === '#context-storage') return 'storage-browser.js';
      const name = join(dirname(importer), source);
      return name === SHARED ? { id: `./${name}`, external: true } : name;
    },
    resolveDynamicImport: (source, importer) => ({
      id: `./${join(dirname(importer), source)}`,
      external: true,
    }),
    load: (name) =>
      name === 'roots' ? roots.map((root) => `export * from './${root}';`).join('\n') : chunks[name].code,
  };
  const bundle = await rollup({
    input: 'roots',
    plugins: [files],
    makeAbsoluteExternalsRelative: false,
    treeshake: { moduleSideEffects: false },
  });
  return (await bundle.generate({ format: 'es' })).output[0].code;
}

/** A Rollup output plugin for the ES modules. */
export const packFirstPart = () => ({
  name: 'pack-first-part',
  async generateBundle(_, chunks) {
    const shared = await pack(chunks, STATEFUL);
    for (const name of STATEFUL) delete chunks[name];
    for (const [name, chunk] of Object.entries(chunks)) {
      chunk.code = chunk.code.replace(/(?<=^(?:import|export) (?:.* from )?')\.[^']+(?=';$)/gm, (path) =>
        STATEFUL.includes(join(dirname(name), path)) ? pathFrom(name, SHARED) : path,
      );
    }
    // One keyword gzips better than two, and webpack's minifier keeps both.
    const firstPart = (await pack(chunks, ['lazy.js'])).replace(/(?<=^ *|\bfor \()const /gm, 'let ');
    this.emitFile({ type: 'prebuilt-chunk', fileName: SHARED, code: shared });
    this.emitFile({ type: 'prebuilt-chunk', fileName: 'lazy-browser.js', code: firstPart });
    // `imports` in package.json leads a server to the modules as they are.
    chunks['lazy.js'].code = `export { loadLazily } from '#first-part';\n`;
  },
});
