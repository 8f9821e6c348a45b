// Writes `dist/legacy` for tools that read neither `exports` nor `imports`, such as webpack 4 and Jest 27. It is
// the finished output in older syntax, so nothing is compiled twice. See docs/toolchains.md.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { build, transform } from 'esbuild';
import { lowerDeclarations } from './rollup.legacy-types.mjs';

const { basename, dirname, join, relative } = posix;
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

const FORMATS = [
  { format: 'esm', extension: '.js', condition: 'import' },
  { format: 'cjs', extension: '.cjs', condition: 'require' },
];

/** It has native `async`, which context follows just as in the modern build. */
const TARGET = 'es2018';

/** Dependencies whose own syntax is too new, so that lowered copies go along. */
const COPIED = ['web-vitals', 'web-vitals/attribution'];

/** The first version that reads `.d.cts`. `typesVersions` in package.json has the same range. */
const OLD_TYPESCRIPT = '<4.7';

const legacyOf = (path) => join(path).replace(/^dist\//, 'dist/legacy/');
const copyOf = (name, { format, extension }) => `dist/legacy/${format}/vendor/${name}${extension}`;

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** `#` names lead to the files for Node, which the `browser` field of package.json swaps in a page. */
function legacySpecifier(specifier, importer, output) {
  const conditional = manifest.imports[specifier]?.node[output.condition];
  const target = conditional
    ? legacyOf(conditional)
    : COPIED.includes(specifier) && copyOf(specifier, output);
  return target
    ? `./${relative(dirname(importer), target)}`.replace('./../', '../')
    : specifier.replace(/^node:/, '');
}

async function lowerModule(path, output) {
  const source = readFileSync(path, 'utf8').replace(
    /(\bfrom |\bimport[ (]|\brequire\()(['"])([^'"\s]+)\2/g,
    (_, keyword, quote, specifier) =>
      keyword + quote + legacySpecifier(specifier, legacyOf(path), output) + quote,
  );
  // webpack 4 splits a bundle at `import()`, whereas Jest 27 needs it to be a `require`.
  const supported = { 'dynamic-import': output.format === 'esm' };
  write(legacyOf(path), (await transform(source, { target: TARGET, supported })).code);
}

async function copyDependency(name, output) {
  const outfile = copyOf(name, output);
  await build({ entryPoints: [name], bundle: true, format: output.format, target: TARGET, outfile });
  const [packageName] = name.split('/');
  copyFileSync(
    `node_modules/${packageName}/LICENSE`,
    copyOf(packageName, { ...output, extension: '.LICENSE' }),
  );
}

function lowerFormat(output) {
  const folder = `dist/${output.format}`;
  const modules = readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name.replaceAll('\\', '/')))
    // The command runs in Node alone.
    .filter((path) => path.endsWith(output.extension) && !/\/cli(\.js$|\/)/.test(path));
  return [
    ...modules.map((path) => lowerModule(path, output)),
    ...COPIED.map((name) => copyDependency(name, output)),
  ];
}

/** Without `exports`, `spanlight/otlp` means a folder `otlp` at the top of the package. */
function writeSubpathFolder(subpath, { import: esm, require: cjs }) {
  const from = (path) => relative(subpath, path);
  const fields = {
    main: from(legacyOf(cjs.default)),
    module: from(legacyOf(esm.default)),
    sideEffects: false,
    // TypeScript applies `typesVersions` only to a name inside the folder. The file need not exist.
    types: basename(esm.types),
    typesVersions: {
      [OLD_TYPESCRIPT]: { '*': [from(legacyOf(esm.types))] },
      '*': { '*': [from(cjs.types)] },
    },
  };
  write(join(subpath, 'package.json'), JSON.stringify(fields, null, 2) + '\n');
}

/** A Rollup plugin for the last of the builds. */
export const legacy = () => ({
  name: 'legacy',
  async closeBundle() {
    const modules = Promise.all(FORMATS.flatMap(lowerFormat));
    for (const [path, text] of lowerDeclarations('dist/types')) write(legacyOf(path), text);
    for (const [subpath, targets] of Object.entries(manifest.exports))
      if (subpath !== '.' && targets.import) writeSubpathFolder(subpath, targets);
    await modules;
  },
});
