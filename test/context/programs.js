import { seeded } from '../support/random.js';

/** Waits that the browser storage follows with no build step. */
const OBSERVED = ['null', 'Promise.resolve()', 'wait(0)', 'wait(2)', 'request()'];
/** Waits that only transformed code can follow. */
const UNOBSERVED = ['message()', 'shared[0]', 'shared[1]', '({ then: (resolve) => resolve() })'];

/**
 * The source of a random async function. It takes `{ span, mark, wait, message, request }`, where
 * `span(name, callback)` runs a callback under a span and `mark(id)` notes the span that is active.
 */
export function randomProgram(seed, { transformed }) {
  const random = seeded(seed);
  let ids = 0;
  const mark = () => `mark(${++ids});`;
  const pause = () => random.pick(transformed ? [...OBSERVED, ...UNOBSERVED] : OBSERVED);
  // A timer in each function keeps chains of microtasks within the stated limit.
  const body = (depth) => `${block(depth)} ${transformed ? '' : 'await wait(0);'} ${block(0)}`;
  const task = (depth) => `async () => { ${body(depth)} }`;
  const call = (depth) => (random.chance(0.6) ? `span('s${++ids}', ${task(depth)})` : `(${task(depth)})()`);
  const generator = (depth) =>
    `(async function* () { ${block(depth)} yield 1; ${mark()} yield ${pause()}; })()`;

  const simple = [
    () => `await ${pause()};`,
    () => `await wait(1).then(() => { ${mark()} });`,
    () => `await new Promise((resolve) => setTimeout(() => { ${mark()} resolve(); }));`,
    () => `span('s${++ids}', () => { ${mark()} });`,
  ];
  const nested = [
    (depth) => `await ${call(depth)};`,
    (depth) => `pending.push(${call(depth)});`,
    (depth) => `await Promise.all([${call(depth)}, ${call(depth)}]);`,
    (depth) => `await Promise.race([${call(depth)}, ${call(depth)}].map(keep));`,
    (depth) =>
      `try { await span('s${++ids}', async () => { ${body(depth)} throw 0; }); }
       catch { ${block(0)} } finally { ${mark()} }`,
    (depth) => `for await (const item of ${generator(depth)}) { ${mark()} await wait(0); }`,
  ];
  if (transformed) {
    simple.push(
      () => `await shared[1].then(() => { ${mark()} });`,
      () => `try { await failing; } catch { ${mark()} }`,
      () => `for (let turn = 0; turn < 70; turn++) await turn;`,
    );
    nested.push(
      (depth) =>
        `for await (const item of (async function* () {
           try { yield* ${generator(depth)}; } finally { ${block(0)} }
         })()) { ${block(0)} ${random.pick(['break;', ''])} }`,
    );
  }

  function block(depth) {
    const statement = () => random.pick(depth && random.chance(0.6) ? nested : simple)(depth - 1) + mark();
    return random.list(1 + random.int(2), statement).join('\n');
  }

  return `async ({ span, mark, wait, message, request }) => {
    const pending = [];
    const keep = (promise) => (pending.push(promise), promise);
    const shared = [span('owner', () => wait(1)), span('owner', () => new Promise((resolve) => setTimeout(resolve, 9)))];
    let failing;
    span('failer', () => (failing = wait(3).then(() => { throw 0; })).catch(() => {}));
    await Promise.all([${random.list(4, () => call(3))}]);
    ${mark()}
    while (pending.length) await pending.pop();
    ${transformed ? mark() : '// These promises were made in other flows, which takes the transform.'}
  }`;
}

/** Runs programs all at once, and gives for each what its marks saw. `tools` are `{ span, active, ... }`. */
export function runPrograms(programs, tools) {
  return Promise.all(
    programs.map(async (program, index) => {
      const seen = {};
      await program({
        ...tools,
        span: (name, callback) => tools.span(`${index}.${name}`, callback),
        mark: (id) => (seen[id] ??= []).push(tools.active()),
      });
      return seen;
    }),
  );
}
