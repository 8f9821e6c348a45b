import { createRequire } from 'node:module';
import { runInThisContext } from 'node:vm';
import { afterEach, describe, expect, test } from 'vitest';
import { transform } from '../../src/integrations/bundler/transform.ts';

const require = createRequire(import.meta.url);
const CARRIERS = Symbol.for('spanlight.carriers.v1');

/** Bodies of async functions that call `log`. They are text, so that no formatter tidies their odd syntax. */
const PROGRAMS = {
  operands: `
    log(await 1, await Promise.resolve(2), await await 3, await(4), typeof await 5, (await 2) ** 2);
    log(await { then(resolve) { log('then'); resolve(6); } }, new (await Map)().size, \`\${await 7}\`);
    const { a = await 8, [await 'b']: b } = { b: 9 };
    log(a, b, (await { self() { return !!this; } }).self(), await (0, 1));`,
  'try, catch and finally': `
    async function f() { try { return await Promise.reject(1); } catch (e) { log(e); throw 2; } finally { await 0; log(3); } }
    async function g() { try { await f(); } finally { return 4; } }
    try { await f(); } catch { log(await g()); }
    log(await (async () => { await 0; return Promise.resolve(5); })());`,
  'kinds of function': `
    class A { async m() { return await 1; } }
    class B extends A { async #p() { return await arguments[0]; } async m() { return await super.m() + await this.#p(2); }
      static async [await 'k']() { await 0; } field = async () => await this.m(); }
    const arrow = async x => await x, object = async () => ({ a: await 1 }), curried = async a => async b => await a + await b;
    async function defaults(a, b = async () => await a) { var a; return await b(); }
    async function strict() { 'use strict'
      await 0; return this; }
    async function tight(){await 0}async function* empty(){}
    log(await new B().field(), await B.k(), await arrow(3), await object(), await (await curried(1))(2));
    log(await defaults(4), await strict(), await tight(), await empty().next(), arrow.name, defaults.length);`,
  hoisting: `
    log(early(), typeof late); await 0;
    function early() { return 1; }
    { function late() {} }
    async function shadow(a) { await 0; return typeof a; function a() {} }
    log(typeof late, await shadow(1));
    const _spanlightF = 2, _spanlightFlow = 3; log(_spanlightF + await _spanlightFlow);`,
  'missing semicolons': `
    let x = 1
    await x++
    (log(x))
    async function* g() { yield
      (log('own statement'))
      const f = async () => await x++
      return }
    for await (const v of g()) log(v)
    if (x) await 1
    else await 2
    for (let i = await 0; i < 2; i++) await i
    do await 0
    while (false)
    log(x) // The end`,
  'for await': `
    const source = (close) => ({ n: 0, [Symbol.asyncIterator]() { return this; },
      next(...args) { log('next', args); return { done: this.n > 2, value: this.n++ }; }, return: close });
    for await (const v of [1, Promise.resolve(2)]) log(v);
    for await (const v of 'ab') log(v);
    for await (const v of source()) break;
    for await (const v of source(async () => (log('closed'), {}))) break;
    outer: again: for await (const a of source()) for await (const b of await source(() => (log('left'), {}))) { log(a, b); continue outer; }
    for await (const v of[]);for await (const v of[1])await v
    if (false) for await (const v of []) ; else log('else');
    for (const bad of [null, 5, { [Symbol.asyncIterator]: 1 }, { [Symbol.asyncIterator]: () => 1 }, [Promise.reject('r')]].reverse())
      try { for await (const v of bad); } catch (e) { log(e.name ?? e); }`,
  'async generators': `
    async function* inner() { try { log(yield 1); yield Promise.resolve(2); } catch (e) { log('caught', e); yield 3; } finally { await 0; log('done'); } return 0, 4; }
    async function* outer() { log(yield* inner()); yield*[5]; yield yield; return Promise.resolve(6); }
    for await (const v of outer()) log(v);
    for (const method of ['next', 'throw', 'return']) {
      const g = outer();
      log(await Promise.allSettled([g.next(), g[method]('sent'), g.next(), g.next()]));
    }`,
  reactions: `
    log(await Promise.resolve(1).then(null).then(async v => await v + 1, undefined).finally(() => log('finally')));
    log(await Promise.reject(2).then(...[log]).catch?.(e => e), null?.then(log));
    const library = { catch(type, handler) { return type === TypeError; }, then(f) { return f.call(this, 1, 2); } };
    log(library.catch(TypeError, log), library.then(function (...args) { return [this === library, args]; }));`,
};

/** What a program logs, between the ticks of a counter that shows any microtask gained or lost. */
async function logOf(code) {
  const entries = [];
  const module = {};
  runInThisContext(`(module, require) => {${code}\n}`)(module, require);
  const running = module.exports((...values) => entries.push(values));
  for (let tick = 0; tick < 200; tick++) entries.push(await tick);
  await running;
  return entries;
}

afterEach(() => delete globalThis[CARRIERS]);

describe.for([
  ['with no SDK', false],
  ['with an SDK', true],
])('transformed code gives the same results in the same order %s', ([, hasSdk]) => {
  test.for(Object.keys(PROGRAMS))('%s', async (name) => {
    let open = 0;
    if (hasSdk) globalThis[CARRIERS] = [[() => 'saved', () => (open++, () => open--)]];
    const source = `module.exports = async (log) => {${PROGRAMS[name]}\n}`;
    const { code } = transform(source, 'app.js', expect.unreachable);

    expect(await logOf(code)).toEqual(await logOf(source));
    expect(open).toBe(0);
    expect(code.split('\n')).toHaveLength(source.split('\n').length);
  });
});

test('files that never wait are left alone', () => {
  for (const source of ['export const a = 1;', '// await\nexport const f = async () => 1;']) {
    expect(transform(source, 'app.js', expect.unreachable)).toBeUndefined();
  }
});

test('a hashbang, directives and leading comments stay first', () => {
  const head = `#!/usr/bin/env node\n'use client'\n/** @jsx h */\n`;
  const { code } = transform(`${head}await 1 // last`, 'app.js', expect.unreachable);
  expect(code.startsWith(`${head};import`)).toBe(true);
  expect(code).toMatch(/\/\/ last\n;\w+\.end\(\);$/);
});

test('a function that cannot move into a try block is left unchanged, with a warning', async () => {
  const warnings = [];
  const kept = 'async function twice() { var { a: [f] } = { a: [1] }; function f() {} return await f; }';
  const source = `module.exports = async (log) => log(await twice());\n${kept}`;
  const { code } = transform(source, 'app.js', (message) => warnings.push(message));

  expect(code).toContain(kept);
  expect(await logOf(code)).toEqual(await logOf(source));
  expect(warnings).toEqual([
    'In app.js, the function at line 2 is left unchanged, because it declares "f" twice.',
  ]);
});
