import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { inlineConstants } from '../../rollup.constants.mjs';
import { shortenNames } from '../../rollup.names.mjs';
import { applyEdits } from '../../rollup.program.mjs';
import { rewriteExpressions } from '../../rollup.rewrites.mjs';
import { ROOT } from '../support/bundle.js';
import { compile, errorsOf } from '../support/typescript.js';

// Each is a module that sets `result`. Names that start with `gone` must go, and the result must stay.
const CASES = {
  templates: `
    const [one, two] = [1, 2].map(Number); const odd = { valueOf: () => 1, toString: () => 'odd' };
    result = [\`\${one}\${two}\`, \`\${one}\`.length, \`\${one + two}:\${two}\`, \`"\${odd}"\\n\`];`,
  constants: `
    const SECOND = 1000; const MINUTE = 60 * SECOND; const WORD = 'a"b';
    result = [MINUTE / 2, WORD.length, { WORD }];`,
  'members that cannot change': `
    interface Pair { readonly left: number; readonly right: number }
    const sum = ({ left: goneLeft, right }: Pair) => [1, 2].map((n) => ({ right, total: n + goneLeft }));
    result = sum({ left: 1, right: 2 }).map((row) => row.right + row.total);`,
  'a member that changes before its use': `
    const box = { size: 1 }; const grow = () => box.size++;
    const late = ({ size }: typeof box) => [grow(), size]; const later = ({ size }: typeof box) => () => size;
    const read = later(box); result = [late(box), read()];`,
  'a field that is taken and replaced': `
    class List { private all = [1]; take() { const { all } = this; this.all = []; return all; } }
    result = new List().take();`,
  'a member that is called alone': `
    const call = ({ run }: { run(this: unknown): unknown }) => run();
    result = call({ run() { return typeof (this as { run?: unknown } | undefined)?.run; } });`,
  'helpers in helpers': `
    function goneTwice(n: number) { return n + n; } function goneSize({ length }: string) { return goneTwice(2) * length; }
    class A { private base = 3; private add(n: number) { return this.base + n; } total() { return this.add(1) * 2; } }
    const word = String(12); result = [goneSize(word), new A().total()];`,
  'arguments with effects': `
    let count = 0; function twice(n: number) { return n + n; } function after(n: number) { return ++count + n; }
    result = [twice(++count), after(count)];`,
  'a helper whose variable is hidden at its call': `
    const step = Number('1'); function next(n: number) { return n + step; }
    result = [10].map((step) => next(step));`,
  'a pattern that remembers its position': `
    const EACH = /a/g; const find = () => EACH.exec('aa')!.index; result = [find(), find()];`,
};

function run(source) {
  const module = {};
  new Function('module', transformSync(source, { loader: 'ts', format: 'cjs' }).code)(module);
  return module.exports.result;
}

test.for(Object.keys(CASES))('the rewrites keep the behaviour of %s', (name) => {
  const source = `export let result: unknown;\n${CASES[name]}`;
  const file = join(ROOT, 'case.ts').replaceAll('\\', '/');
  const program = compile({ 'case.ts': source }, { lib: ['lib.es2022.d.ts'] });
  expect(errorsOf(program)).toEqual([]);
  const edits = new Map([...shortenNames(program, [file]), ...inlineConstants(program)]);
  rewriteExpressions(program, edits);
  const rewritten = applyEdits(program.getSourceFile(file), edits).toString();
  expect(run(rewritten)).toEqual(run(source));
  expect(rewritten).not.toContain('gone');
});
