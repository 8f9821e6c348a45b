/* global active, wait, message */
import { AsyncLocalStorage } from 'node:async_hooks';
import { expect, vi } from 'vitest';
import { sleep } from '../support/fixtures.js';
import { inEngines, test } from './pages.js';

/** What must hold in browsers and in Node alike: a program, and the names that it sees. */
const CASES = {
  'the span stays active across tasks until it is restored or cleared': [
    async ({ set, active, wait }) => {
      const scope = set('a');
      await wait(1);
      const seen = [active()];
      scope.restore();
      seen.push(active());
      set('b');
      const earlier = wait(1);
      await wait(0);
      const cleared = set(null);
      await earlier;
      seen.push(active());
      cleared.restore();
      return [...seen, active()];
    },
    ['a', null, null, 'b'],
  ],
  'restoring twice or out of order leaves no finished span active': [
    async ({ set, active }) => {
      const [a, b] = [set('a'), set('b')];
      a.restore();
      const seen = [active()];
      b.restore();
      seen.push(active());
      set('c');
      b.restore();
      a.restore();
      return [...seen, active()];
    },
    ['b', null, 'c'],
  ],
  'concurrent uses that await before restoring each keep their span': [
    async ({ sdk, set, active, wait }) => {
      async function work(name, pause) {
        const scope = set(name);
        try {
          await pause();
          return active();
        } finally {
          scope.restore();
        }
      }
      const all = async () => {
        const timed = await Promise.all([work('a', () => wait(1)), work('b', () => wait(9))]);
        const reversed = await Promise.all([work('c', () => wait(9)), work('d', () => wait(1))]);
        const quick = await Promise.all([work('e', () => null), work('f', () => null)]);
        return [...timed, ...reversed, ...quick, active(), await wait(1).then(active)].map(String).join();
      };
      return [await all(), await sdk.startActiveSpan('flow', all)];
    },
    ['a,b,c,d,e,f,null,null', 'a,b,c,d,e,f,flow,flow'],
  ],
  'inside a flow it holds for that flow only, restored or not': [
    async ({ sdk, set, active, wait }) => {
      let late;
      sdk.startActiveSpan('synchronous', () => void set('forgotten'));
      const seen = await Promise.all([
        sdk.startActiveSpan('a', async () => {
          await null;
          late = set('inner');
          await null;
          return [active(), await wait(2).then(active)];
        }),
        sdk.startActiveSpan('b', () => wait(1).then(active)),
        wait(1).then(active),
      ]);
      seen.push(active());
      late.restore();
      return [...seen, active(), await wait(1).then(active)];
    },
    [['inner', 'inner'], 'b', null, null, null, null],
  ],
  "a flow's own scope can be restored early, and late to no effect": [
    async ({ sdk, active, wait }) => {
      let late;
      const early = await sdk.startActiveSpan('outer', () =>
        sdk.startActiveSpan('inner', async (_, scope) => {
          await wait(1);
          (late = scope).restore();
          return wait(1).then(active);
        }),
      );
      late.restore();
      return [early, active()];
    },
    ['outer', null],
  ],
};

const toolsFor = (sdk, wait) => ({
  sdk,
  wait,
  active: () => sdk.getActiveSpan()?.name ?? null,
  set: (name) => sdk.setActiveSpan(name && sdk.startSpan(name)),
});

for (const [name, [program, expected]] of Object.entries(CASES)) {
  inEngines(name, async (engine, { visit }) => {
    const tab = await visit(engine, {
      setup: `var run = () => (${program})((${toolsFor})(appInsights, wait))`,
    });
    expect(await tab.evaluate(() => window.run())).toEqual(expected);
  });

  test(`${name} (Node)`, async ({ load }) => {
    expect(await program(toolsFor(load(), sleep))).toEqual(expected);
  });
}

inEngines('outside any flow, it reaches unrelated tasks of the page', async (engine, { visit }) => {
  const tab = await visit(engine);
  await tab.evaluate(() => void appInsights.setActiveSpan(appInsights.startSpan('page')));
  expect(await tab.evaluate(() => message().then(active))).toBe('page');
  await tab.evaluate(() => wait(1).then(() => void appInsights.setActiveSpan(null)));
  expect(await tab.evaluate(() => message().then(active))).toBe(null);
});

test('it works inside a flow on a runtime without enterWith', async ({ load, onTestFinished }) => {
  const { sdk, set, active } = toolsFor(load());
  const enterWith = vi.spyOn(AsyncLocalStorage.prototype, 'enterWith').mockImplementation(() => {
    throw new Error('not implemented');
  });
  onTestFinished(() => enterWith.mockRestore());
  const seen = await sdk.startActiveSpan('request', async () => {
    const scope = set('inner');
    const inside = await sleep(1).then(active);
    scope.restore();
    return [inside, active()];
  });
  expect(seen).toEqual(['inner', 'request']);
});
