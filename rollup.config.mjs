import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { transform, transformSync } from 'esbuild';
import { dts } from 'rollup-plugin-dts';
import ts from 'typescript';
import { inlineConstants } from './rollup.constants.mjs';
import { packFirstPart } from './rollup.first-part.mjs';
import { legacy } from './rollup.legacy.mjs';
import { shortenNames } from './rollup.names.mjs';
import { orderModules } from './rollup.order.mjs';
import { applyEdits, createProgram, ownFilesOf } from './rollup.program.mjs';
import { rewriteExpressions } from './rollup.rewrites.mjs';
import { compactSyntax } from './rollup.syntax.mjs';

/** The entry points of the `exports` map. */
const entries = {
  index: 'src/index.ts',
  lite: 'src/lite.ts',
  lazy: 'src/sdk/lazy/index.ts',
  offline: 'src/channels/offline/index.ts',
  otlp: 'src/channels/otlp/index.ts',
  logs: 'src/logs/index.ts',
  metrics: 'src/metrics/index.ts',
  otel: 'src/integrations/otel/index.ts',
  'browser-events': 'src/collectors/browser-events/index.ts',
  react: 'src/integrations/react/index.ts',
  'error-context': 'src/collectors/error-context/index.ts',
  vue: 'src/integrations/vue/index.ts',
  angular: 'src/integrations/angular/index.ts',
  svelte: 'src/integrations/svelte/index.ts',
  server: 'src/integrations/server/index.ts',
  bundler: 'src/integrations/bundler/index.ts',
  'bundler-runtime': 'src/integrations/bundler/runtime.ts',
  debug: 'src/devtools/debug/index.ts',
  testing: 'src/integrations/testing/index.ts',
  snippet: 'src/sdk/snippet/index.ts',
};

/** The targets of `#context-storage` and `#server-only`, which the consumer's runtime chooses between. */
const conditionals = {
  'storage-browser': 'src/context/storage-browser.ts',
  'storage-node': 'src/context/storage-node.ts',
  'server-absent': 'src/server-only/absent.ts',
  'server-present': 'src/server-only/present.ts',
};

/** The command, and the target of the `svelte` export condition. Both run as ES modules only. */
const esmOnly = {
  cli: 'src/devtools/cli/main.ts',
  'svelte-kit': 'src/integrations/svelte/kit.ts',
};

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const tsconfigRaw = readFileSync('tsconfig.json', 'utf8');
const isPackage = (id) => !/^(\.|\/|\0|src\/|[A-Za-z]:)/.test(id);

/** TypeScript is the only compiler here that still writes ES5. Its helpers come from tslib. */
function toEs5(code, fileName) {
  const compilerOptions = {
    target: 'es5',
    module: 'esnext',
    importHelpers: true,
    sourceMap: true,
    ignoreDeprecations: '6.0',
  };
  const { outputText, sourceMapText } = ts.transpileModule(code, { fileName, compilerOptions });
  return { code: outputText, map: sourceMapText };
}

/** Lowering is slow and most modules are as they were, so the results are kept between builds. */
function toEs5Cached(code, fileName) {
  const directory = 'node_modules/.cache/spanlight';
  const key = createHash('sha256').update([ts.version, toEs5, basename(fileName), code].join('\0'));
  const path = `${directory}/${key.digest('hex')}.json`;
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    const result = toEs5(code, fileName);
    mkdirSync(directory, { recursive: true });
    writeFileSync(path, JSON.stringify(result));
    return result;
  }
}

function loaderText() {
  const { code } = toEs5(readFileSync('src/sdk/snippet/loader.ts', 'utf8'), 'loader.ts');
  return transformSync(code.replace('export ', ''), { minify: true, target: 'es5' }).code.trim();
}

const constants = {
  SPANLIGHT_VERSION: JSON.stringify(version),
  SPANLIGHT_LOADER: JSON.stringify(loaderText()),
};

/** The build puts these in place of globals, so their members are as good as public. */
const polyfills = resolve('src/sdk/script/polyfills.ts');

const declarationsDir = 'dist/declarations';
const program = createProgram({
  declaration: true,
  emitDeclarationOnly: true,
  noCheck: true,
  outDir: declarationsDir,
});
const edits = new Map([
  ...(process.env.KEEP_NAMES ? [] : shortenNames(program, [...Object.values(entries), polyfills])),
  ...inlineConstants(program),
]);
rewriteExpressions(program, edits);

/** One file as JavaScript. The map of the edits goes in as a comment, so the result maps to the true source. */
function compile(file) {
  const id = resolve(file.fileName);
  const text = applyEdits(file, edits);
  const map = text.generateMap({ hires: 'boundary', source: basename(id), includeContent: true });
  return transform(`${text}\n//# sourceMappingURL=${map.toUrl()}`, {
    loader: 'ts',
    target: 'es2021',
    tsconfigRaw,
    sourcemap: true,
    sourcefile: basename(id),
    define: constants,
  });
}

/** Each file is compiled once, for all outputs. */
const compiled = new Map(ownFilesOf(program).map((file) => [resolve(file.fileName), compile(file)]));

const typescript = () => ({
  name: 'typescript',
  resolveId(source, importer) {
    return importer?.endsWith('.ts') && /^\..*\.js$/.test(source)
      ? resolve(dirname(importer), source.replace(/\.js$/, '.ts'))
      : null;
  },
  load: (id) => compiled.get(id),
});

/** Down-levels our modules, and gives each the private stand-ins in place of the globals that ES5 lacks. */
function es5() {
  const banner = `import { globalThis, Map, objectAssign, Promise, Symbol, URL, WeakMap } from ${JSON.stringify(polyfills)};`;
  const isOurs = (id) => id.endsWith('.ts');
  return [
    {
      name: 'polyfills',
      transform: (code, id) =>
        isOurs(id) && id !== polyfills
          ? transform(code, { banner, define: { 'Object.assign': 'objectAssign' }, sourcemap: true })
          : null,
    },
    { name: 'es5', transform: (code, id) => (isOurs(id) ? toEs5Cached(code, id) : null) },
  ];
}

/** Lists each script's hash, for the `integrity` attribute. */
const hashes = {};
const integrity = () => ({
  name: 'integrity',
  writeBundle({ file }) {
    hashes[basename(file)] = 'sha384-' + createHash('sha384').update(readFileSync(file)).digest('base64');
    writeFileSync('dist/browser/integrity.json', JSON.stringify(hashes, null, 2) + '\n');
  },
});

const minify = (target) => ({
  name: 'minify',
  renderChunk: (code) => transform(code, { minify: true, target, sourcemap: true, legalComments: 'none' }),
});

const withoutEsmOnly = () => ({
  name: 'without-esm-only',
  generateBundle(_, chunks) {
    const needed = new Set(Object.keys({ ...entries, ...conditionals }).map((name) => `${name}.cjs`));
    for (const name of needed)
      chunks[name]?.imports.concat(chunks[name].dynamicImports).forEach((imported) => needed.add(imported));
    for (const name of Object.keys(chunks)) if (!needed.has(name)) delete chunks[name];
  },
});

/** One file per module, so that an app's bundler can leave out whole files. */
function modules() {
  const output = (format, extension, ...plugins) => ({
    format,
    dir: `dist/${format}`,
    entryFileNames: `[name].${extension}`,
    preserveModules: true,
    preserveModulesRoot: 'src',
    interop: 'auto',
    exports: 'named',
    plugins,
  });
  return {
    input: { ...entries, ...conditionals, ...esmOnly },
    external: isPackage,
    treeshake: { moduleSideEffects: 'no-external' },
    plugins: [typescript()],
    output: [
      output('esm', 'js', compactSyntax(), packFirstPart(), orderModules()),
      output('cjs', 'cjs', withoutEsmOnly()),
    ],
  };
}

/** A self-contained file for a script tag. */
function script(input, name) {
  const isEs5 = name.endsWith('.es5');
  const browserTargets = {
    name: 'browser-targets',
    resolveId(source) {
      const target = { '#context-storage': 'storage-browser', '#server-only': 'server-absent' }[source];
      return target ? this.resolve(`./${conditionals[target]}`) : null;
    },
  };
  return {
    input,
    plugins: [
      browserTargets,
      typescript(),
      isEs5 && es5(),
      nodeResolve({ browser: true }),
      minify(isEs5 ? 'es5' : 'es2020'),
      integrity(),
    ],
    output: { format: 'iife', file: `dist/browser/${name}.min.js`, sourcemap: true, generatedCode: 'es5' },
  };
}

function types() {
  const declarations = {
    name: 'declarations',
    options() {
      const { diagnostics } = program.emit();
      if (diagnostics.length) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
    },
    closeBundle: () => rmSync(declarationsDir, { recursive: true }),
  };
  const declarationOf = (file) => file.replace(/^src(.*)\.ts$/, `./${declarationsDir}$1.d.ts`);
  return {
    input: Object.fromEntries(Object.entries(entries).map(([name, file]) => [name, declarationOf(file)])),
    external: isPackage,
    plugins: [declarations, dts(), legacy()],
    output: ['d.ts', 'd.cts'].map((extension) => ({
      dir: 'dist/types',
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `shared-[hash].${extension}`,
    })),
  };
}

rmSync('dist', { recursive: true, force: true });

const scripts = {
  spanlight: 'src/sdk/script/main.ts',
  'spanlight.es5': 'src/sdk/script/main.ts',
  'spanlight-debug': 'src/devtools/debug/script.ts',
  viewer: 'src/devtools/viewer/main.ts',
};

export default [
  modules(),
  ...Object.entries(scripts).map(([name, input]) => script(input, name)),
  ...(process.env.SKIP_TYPES ? [] : [types()]),
];
