import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Linter } from 'eslint';
import ts from 'typescript';
import tseslint from 'typescript-eslint';
import { describe, expect, onTestFinished, test } from 'vitest';
import { noImportCircles } from '../../eslint.circles.js';
import { ROOT } from '../support/bundle.js';

test('no chain of our own classes is longer than three', () => {
  const files = ts.sys.readDirectory(join(ROOT, 'src'), ['.ts']);
  const program = ts.createProgram(files, { module: ts.ModuleKind.Preserve, noLib: true, types: [] });
  const checker = program.getTypeChecker();

  function chainOf(declaration) {
    const base = declaration.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
    const parent = base && checker.getTypeAtLocation(base.types[0].expression).symbol?.valueDeclaration;
    const isOurs = parent && ts.isClassLike(parent) && !parent.getSourceFile().isDeclarationFile;
    return [declaration.name?.text, ...(isOurs ? chainOf(parent) : [])];
  }

  const chains = [];
  const visit = (node) => {
    if (ts.isClassLike(node)) chains.push(chainOf(node));
    ts.forEachChild(node, visit);
  };
  files.forEach((file) => visit(program.getSourceFile(file)));
  expect(chains).toContainEqual(['AppInsightsCore', 'Core']);
  expect(chains.filter((chain) => chain.length > 3).map((chain) => chain.join(' < '))).toEqual([]);
});

describe('the rule against import circles', () => {
  /** What the rule says about the first of `files`. */
  function lint(files, except = []) {
    const root = mkdtempSync(join(tmpdir(), 'circles-'));
    onTestFinished(() => rmSync(root, { recursive: true }));
    Object.entries(files).forEach(([name, text]) => writeFileSync(join(root, name), text));
    const [name, text] = Object.entries(files)[0];
    const config = {
      files: ['*.ts'],
      languageOptions: { parser: tseslint.parser },
      plugins: { local: { rules: { circles: noImportCircles } } },
      rules: { 'local/circles': ['error', { root, except }] },
    };
    return new Linter({ cwd: root }).verify(text, config, join(root, name)).map(({ message }) => message);
  }

  test.for([
    `import { X } from './NEXT.js';`,
    `import type { X } from './NEXT.js';`,
    `import './NEXT.js';`,
    `export * from './NEXT.js';`,
    `export type { X } from './NEXT.js';`,
    `export type X = import('./NEXT.js').X;`,
    `export const load = () => import('./NEXT.js');`,
  ])('follows %s', (line) => {
    const to = (next) => line.replace('NEXT', next);
    expect(lint({ 'a.ts': to('b'), 'b.ts': to('c'), 'c.ts': to('a') })).toEqual([
      'This import closes a circle: a.ts -> b.ts -> c.ts -> a.ts.',
    ]);
    expect(lint({ 'a.ts': to('b') + `import './c.js';`, 'b.ts': to('c'), 'c.ts': '' })).toEqual([]);
  });

  test('lets a listed import stand while it is there and brings only types', () => {
    const except = [{ from: 'a.ts', to: 'b.ts', reason: 'A test.' }];
    const [a, b] = [`import type { B } from './b.js';`, `import './a.js';`];
    const gone = 'a.ts no longer imports b.ts. Take that exception off the list.';
    expect(lint({ 'a.ts': a, 'b.ts': b }, except)).toEqual([]);
    expect(lint({ 'b.ts': b, 'a.ts': a }, except)).toEqual([]);
    expect(lint({ 'a.ts': `import { type B } from './b.js';`, 'b.ts': b }, except)).toEqual([
      'This import may close a circle only as `import type`.',
    ]);
    expect(lint({ 'a.ts': '', 'b.ts': b }, except)).toEqual([gone]);
    expect(lint({ 'b.ts': '' }, except)).toEqual([gone]);
  });
});
