import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { originalPositionFor, sourceContentFor, TraceMap } from '@jridgewell/trace-mapping';
import { transformSync } from 'esbuild';
import { rollup } from 'rollup';
import { describe, expect, test } from 'vitest';
import { shortenNames } from '../../rollup.names.mjs';
import { applyEdits } from '../../rollup.program.mjs';
import { compactSyntax } from '../../rollup.syntax.mjs';
import { ROOT } from '../support/bundle.js';
import { compile, errorsOf } from '../support/typescript.js';

// Each is a module that sets `result`. Names that start with `inner` must go, and the result must stay.
const CASES = {
  'private members and parameter properties': `
    class A { innerCount = 1; constructor(private innerStep: number, readonly innerBase = innerStep) { this.innerAdd({ innerStep }); }
      innerAdd({ innerStep: by }: { innerStep: number }) { const { innerCount } = this; this.innerCount = innerCount + by + this.innerStep + this.innerBase; } }
    result = new A(2).innerCount;`,
  'members along a chain of classes': `
    class A { private innerOne = 1; protected innerTwo = 2; innerSum() { return this.innerOne * 100 + this.innerTwo * 10; } }
    class B extends A { private innerThree = 3; innerSum() { return super.innerSum() + this.innerThree; } }
    result = new B().innerSum();`,
  'JSON, with members that the type at hand leaves out': `
    interface Base { kind: number } interface More extends Base { extra: { deep: number } }
    const more: More = { kind: 1, extra: { deep: 2 } }; const write = (base: Base) => JSON.stringify(base);
    result = [write(more), more.kind, more.extra.deep];`,
  'parsed JSON': `
    interface Stored { rows: { size: number }[] }
    const stored: Stored = JSON.parse('{"rows":[{"size":3}]}'); result = stored.rows[0].size;`,
  'a generic function that stores its argument': `
    function store<T>(value: T) { return JSON.stringify([value]); }
    const note = { weight: 1 }; result = [store(note), note.weight];`,
  'a generic class that stores what it holds': `
    class Box<T> { constructor(private innerHeld: T) {} innerWrite() { return JSON.stringify(this.innerHeld); } }
    const note = { weight: 1 }; result = [new Box(note).innerWrite(), note.weight];`,
  'keys and tables': `
    const limits = { low: 1 }; const table: Record<string, number> = { high: 2 };
    result = [Object.keys(limits), limits.low, Object.keys(table), table.high];`,
  'a computed key': `
    const hooks = { onStart: 1, onStop: 2 };
    result = [hooks[('on' + 'Start') as keyof typeof hooks], hooks.onStop];`,
  "a library's options": `
    const options = { maximumFractionDigits: 1 };
    result = [(1.26).toLocaleString('en', options), options.maximumFractionDigits];`,
  "a library's object behind our interface": `
    interface Pattern { source: string } const pattern: Pattern = /a/; const ours: Pattern = { source: 'b' };
    result = [pattern.source, ours.source];`,
  'a member that a library does not declare': `result = typeof (Math as { hypot?: unknown }).hypot;`,
  'private members set by name': `
    class A { private left = 0; private right = 0; change() { Object.assign(this, { left: 1 });
      Object.defineProperty(this, 'right', { value: 2 }); return [this.left, this.right]; } }
    result = new A().change();`,
  'a member read through any': `class A { private secret = 1; reveal() { return this.secret; } }
    result = [(new A() as any).secret, new A().reveal()];`,
  'an optional member on an object without it': `
    interface Base { innerId: number } interface Marked extends Base { innerMark?: number }
    const wide = { innerId: 1, innerOther: 2 }; const base: Base = wide; const marked: Marked = base;
    result = [marked.innerId, marked.innerMark, wide.innerOther];`,
  'a spread with members that its type leaves out': `
    const wide = { innerOne: 1, innerTwo: 2 }; const narrow: { innerTwo: number } = wide;
    const merged = { innerThree: 3, ...narrow }; result = [merged.innerThree, merged.innerTwo, wide.innerOne];`,
  'a choice between a kept type and another': `
    class Ours { source = 'ours'; } const pick = (first: boolean) => (first ? new Ours() : /a/).source;
    result = [pick(true), pick(false)];`,
  'a class that is found again as an interface': `
    export interface Counter { count(): number } class A { count() { return 1; } }
    const held: unknown[] = []; class Base { private innerId = 1; enlist() { held.push(this); return this.innerId; } }
    class B extends Base { count() { return 2; } } const find = <T>() => held[0] as T;
    result = [new A().count(), new B().enlist(), new B().count(), find<Counter>().count()];`,
  'a class that goes nowhere, with the names of stored data': `
    class A { innerSize = 1; } const stored = JSON.parse('{"innerSize":2}') as Record<string, number>;
    result = [new A().innerSize, stored['innerSize']];`,
  'a class that is found again as a local interface': `
    /** @local */ interface Opener { open(): number } const held: unknown[] = [];
    export class A { /** @internal */ open() { return 1; } } held.push(new A());
    const find = <T>() => held[0] as T; result = [find<Opener>().open(), 'open'];`,
  'an internal member that an assertion brings out': `
    /** @local */ interface Holder { held: number } export interface Named { title: string }
    class A implements Holder { title = 'a'; /** @internal */ held = 1; }
    const peek = (named: Named) => (named as { held?: number }).held; const holder: Holder = new A();
    result = [peek(new A()), holder.held];`,
  'an assignment that takes an object apart': `
    class A { size = 1; } let size = 0; ({ size } = new A()); result = [size, new A().size];`,
  'this, handed over as a public type': `
    export interface Named { title: string } const seen: Named[] = [];
    class A { title = 'a'; innerJoin() { seen.push(this); return this.title; } }
    result = [new A().innerJoin(), seen[0].title];`,
};

describe('short names', () => {
  const fileOf = (index) => join(ROOT, `case-${index}.ts`).replaceAll('\\', '/');

  function shorten(source) {
    const program = compile({ 'case-0.ts': source }, { lib: ['lib.es2022.d.ts'] });
    expect(errorsOf(program)).toEqual([]);
    return applyEdits(program.getSourceFile(fileOf(0)), shortenNames(program, [fileOf(0)])).toString();
  }

  function run(source) {
    const module = {};
    const tsconfigRaw = { compilerOptions: { useDefineForClassFields: false } };
    new Function('module', transformSync(source, { loader: 'ts', format: 'cjs', tsconfigRaw }).code)(module);
    return module.exports;
  }

  test.for(Object.keys(CASES))('keep the behaviour of %s', (name) => {
    const source = `export let result: unknown;\n${CASES[name]}`;
    const short = shorten(source);
    expect(run(short).result).toEqual(run(source).result);
    expect(short).not.toMatch(/\.inner/);
  });

  test('refuse a local type that describes parsed JSON', () => {
    const source = `/** @local */ interface Row { size: number }
      export const size = (JSON.parse('{}') as { rows: Row[] }).rows[0].size;`;
    expect(() => shorten(source)).toThrow('Row is tagged @local');
  });

  test("leave what is public or tagged, and stay clear of an app's fields", () => {
    const short = shorten(`
      /** @wire */
      interface Shared { used: number }
      export class A {
        private innerOne = 1;
        /** @internal */
        innerTwo: Shared = { used: 2 };
        /** @internal @wire */
        history = 3;
        total() { return this.innerOne + this.innerTwo.used + this.history; }
      }`);
    const instance = new (run(short).A)();
    expect(instance.total()).toBe(6);
    expect({ ...instance }).toEqual({ $e: 1, $t: { used: 2 }, history: 3 });
  });
});

test('a function that became an arrow can still be used above its declaration', async () => {
  const source = `export const sum = first(); function first() { return second() + Date.length; } function second() { return Math.abs(-1); }`;
  const build = await rollup({
    input: 'a',
    plugins: [{ name: 'a', resolveId: (id) => id, load: () => source }],
  });
  const [{ code }] = (await build.generate({ format: 'cjs', plugins: [compactSyntax()] })).output;
  const exports = {};
  new Function('exports', code)(exports);
  expect(exports.sum).toBe(8);
  expect(code).not.toContain('function');
});

test.for(['spanlight', 'spanlight.es5'])('the map of %s.min.js leads to the source as written', (name) => {
  const read = (suffix) => readFileSync(join(ROOT, `dist/browser/${name}.min.js${suffix}`), 'utf8');
  const map = new TraceMap(read('.map'));
  const mark = 'has no initialize method';
  const lines = read('').split('\n');
  const index = lines.findIndex((line) => line.includes(mark));
  const { source, line } = originalPositionFor(map, { line: index + 1, column: lines[index].indexOf(mark) });
  const written = readFileSync(join(ROOT, 'dist/browser', source), 'utf8');
  expect(sourceContentFor(map, source)).toBe(written);
  expect(written.split('\n')[line - 1]).toContain(mark);
});
