import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from '../support/bundle.js';
import { INCUMBENT } from '../support/incumbent.js';
import { compile, errorsOf } from '../support/typescript.js';
import { ENTRIES } from './entries.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The exports of each module, by name. */
function exportsOf(modules) {
  const program = compile(
    { 'exports.ts': modules.map((name) => `import '${name}';`).join('\n') },
    { types: ['node'] },
  );
  const checker = program.getTypeChecker();
  const { statements } = program.getSourceFile(program.getRootFileNames()[0]);
  return {
    checker,
    modules: statements.map(({ moduleSpecifier }) =>
      checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier)),
    ),
  };
}

test('an app written for the Application Insights SDK compiles against it, and under the alias', () => {
  const files = { 'app.ts': read('test/fixtures/incumbent-app.ts') };
  // Its plugins may bring another version of its core, whose types it refuses itself.
  const core = '@microsoft/applicationinsights-core-js';
  expect(errorsOf(compile(files, { paths: { [core]: [join(ROOT, 'node_modules', core)] } }))).toEqual([]);
  expect(errorsOf(compile(files, { paths: { [INCUMBENT]: [join(ROOT, 'dist/types/index.d.ts')] } }))).toEqual(
    [],
  );
});

test('every name that the Application Insights SDK declares is exported', () => {
  const [theirs, ours] = exportsOf([INCUMBENT, 'spanlight']).modules.map((symbols) =>
    symbols.map(({ name }) => name),
  );
  expect(theirs.length).toBeGreaterThan(70);
  expect(theirs.filter((name) => !ours.includes(name))).toEqual([]);
});

test('the declarations are sound by themselves', () => {
  // The bundler plugin's types reach into those of every bundler.
  const imports = ENTRIES.filter((entry) => entry !== 'spanlight/bundler').map(
    (entry) => `import '${entry}';`,
  );
  expect(errorsOf(compile({ 'all.ts': imports.join('\n') }, { skipLibCheck: false }))).toEqual([]);
});

test('the examples in the docs compile', () => {
  const pages = [
    'README.md',
    ...readdirSync(join(ROOT, 'docs'))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const examples = pages.flatMap((page) =>
    [...read(page).matchAll(/^```(tsx?)\n([^]*?)^```/gm)].map(([, extension, code], index) => [
      `${page}.${index + 1}.${extension}`,
      code,
    ]),
  );
  const globals = `declare global { const appInsights: import('spanlight').ApplicationInsights }`;
  expect(examples.length).toBeGreaterThan(30);
  expect(
    errorsOf(compile({ ...Object.fromEntries(examples), 'globals.ts': globals }, { types: ['node'] })),
  ).toEqual([]);
});

// Whatever is in the report is promised to users. `npx vitest run test/package/types --update` rewrites it.
test('the API is as its report says', async () => {
  const { checker, modules } = exportsOf(ENTRIES);
  const textOf = (type, flags = 0) =>
    checker.typeToString(
      type,
      undefined,
      ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope | flags,
    );
  const isPublic = ({ declarations = [] }) =>
    !declarations.some((node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private);
  const membersOf = (type) =>
    type
      .getProperties()
      .filter((member) => isPublic(member) && member.name !== 'prototype')
      .map(
        (member) =>
          `  ${member.name.replace(/^__@(\w+)@\d+$/, '[$1]')}${member.flags & ts.SymbolFlags.Optional ? '?' : ''}: ${textOf(checker.getTypeOfSymbol(member))}`,
      )
      .sort();
  const described = new Map();

  function describe(exported, entry) {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const { name } = exported;
    if (described.has(symbol)) return [`${name} = ${described.get(symbol)}`];
    described.set(symbol, `${name} of ${entry}`);
    const [value, declared] = [checker.getTypeOfSymbol(symbol), checker.getDeclaredTypeOfSymbol(symbol)];
    if (symbol.flags & ts.SymbolFlags.Class) {
      const constructors = value
        .getConstructSignatures()
        .map(
          (signature) =>
            `  new ${checker.signatureToString(signature, undefined, ts.TypeFormatFlags.NoTruncation)}`,
        );
      return [
        `class ${name}`,
        ...constructors,
        ...membersOf(value).map((line) => line.replace('  ', '  static ')),
        ...membersOf(declared),
      ];
    }
    if (symbol.flags & ts.SymbolFlags.Interface) return [`interface ${name}`, ...membersOf(declared)];
    if (symbol.flags & ts.SymbolFlags.Enum) return [`enum ${name}: ${[...symbol.exports.keys()].join(', ')}`];
    return [
      symbol.flags & ts.SymbolFlags.Value
        ? `const ${name}: ${textOf(value)}`
        : `type ${name} = ${textOf(declared, ts.TypeFormatFlags.InTypeAlias)}`,
    ];
  }

  const report = ENTRIES.map((entry, index) =>
    [
      `# ${entry}`,
      ...modules[index]
        .toSorted((a, b) => (a.name < b.name ? -1 : 1))
        .flatMap((symbol) => describe(symbol, entry)),
    ].join('\n'),
  );
  // TypeScript prints a union's literals in the order in which it first met them, anywhere. That order is no change.
  const inOneOrder = (line) =>
    line.replace(/"[^"]*"( \| "[^"]*")+/g, (union) => union.split(' | ').sort().join(' | '));
  const promised = read('test/package/api-report.txt').split('\n');
  const wordings = new Map(promised.map((line) => [inOneOrder(line), line]));
  const lines = report
    .join('\n\n')
    .split('\n')
    .map((line) => (promised.includes(line) ? line : (wordings.get(inOneOrder(line)) ?? line)));
  await expect(lines.join('\n') + '\n').toMatchFileSnapshot('api-report.txt');
});
