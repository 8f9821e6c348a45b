import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { ROOT } from '../support/bundle.js';
import { inEngines, test } from './pages.js';

/** Hands each kind of promise through `around`, and says what the app then sees. */
async function useKinds(around, unhandled) {
  const seen = {};
  const later = (settle) => new Promise((resolve, reject) => setTimeout(settle, 1, resolve, reject));
  const failing = (message) => later((_, reject) => reject(new Error(message)));

  const tag = Symbol('tag');
  const own = Object.assign(
    later((resolve) => resolve('value')),
    { [tag]: 'symbol', state: 'pending' },
  );
  Object.defineProperty(own, 'abort', { value: () => (own.state = 'aborted') });
  const decorated = around(() => own);
  seen.own = [decorated.abort(), decorated.state, decorated[tag], await decorated];

  class Cancelable extends Promise {
    #reject;
    constructor(start) {
      let fail;
      super((resolve, reject) => start(resolve, (fail = reject)));
      this.#reject = fail;
    }
    cancel() {
      this.#reject('cancelled');
    }
  }
  const task = around(() => new Cancelable(() => {}));
  task.cancel();
  seen.subclass = [task instanceof Cancelable, await task.catch((reason) => reason)];

  let runs = 0;
  const query = around(() => ({ then: (resolve) => void resolve(++runs), toSQL: () => 'select 1' }));
  seen.lazy = [query.toSQL(), await query, runs];

  // As a jqXHR does, this passes on several values, and reports no rejection.
  const deferred = { then: (_, failed) => void setTimeout(failed, 1, 'xhr', 'error'), always() {} };
  seen.deferred = await new Promise((resolve) => around(() => deferred).then(null, (...all) => resolve(all)));

  // As ky's does, `json` waits for the promise that it hangs on.
  const response = failing('handled through a method');
  response.json = async () => (await response).json();
  seen.method = await around(() => response)
    .json()
    .catch(({ message }) => message);

  around(() => failing('handled')).catch(() => {});
  around(() => Object.assign(failing('with members'), { abort() {} })).abort();
  around(() =>
    Object.assign(failing('chained'), {
      on() {
        return this;
      },
    }),
  ).on();
  around(() => new Cancelable((_, reject) => reject(new Error('of a subclass'))));
  await later((resolve) => resolve(void failing('the last')));
  while (!unhandled.includes('the last')) await later((resolve) => resolve());
  return { ...seen, unhandled: unhandled.splice(0).sort() };
}

const EXPECTED = {
  own: ['aborted', 'aborted', 'symbol', 'value'],
  subclass: [true, 'cancelled'],
  lazy: ['select 1', 1, 1],
  deferred: ['xhr', 'error'],
  method: 'handled through a method',
  unhandled: ['chained', 'of a subclass', 'the last', 'with members'],
};

/** The first way involves no SDK, and shows that `EXPECTED` is what the promises do by themselves. */
async function useEachWay(useKinds, sdk, unhandled, viaFetch) {
  const ways = [
    (make) => make(),
    (make) => sdk.startActiveSpan('work', make),
    (make) => sdk.wrapWithCorrelationContext(make)(),
    ...(viaFetch ? [viaFetch, (make) => sdk.startActiveSpan('work', () => viaFetch(make))] : []),
  ];
  const results = [];
  for (const way of ways) results.push(await useKinds(way, unhandled));
  return results;
}

inEngines('a promise keeps its members and its rejection behaviour', async (engine, { visit }) => {
  const tab = await visit(engine, {
    setup: `
      var unhandled = [], next, realFetch = fetch;
      addEventListener('unhandledrejection', ({ reason }) => unhandled.push(reason.message));
      fetch = (url, init) => (url === '/wrapped' ? next() : realFetch(url, init));
      var viaFetch = (make) => ((next = make), fetch('/wrapped'));
      var run = () => (${useEachWay})(${useKinds}, appInsights, unhandled, viaFetch)`,
  });
  expect(await tab.evaluate(() => window.run())).toEqual(Array(5).fill(EXPECTED));
});

test('so it does in Node', async () => {
  const program = `
    import { ApplicationInsights } from 'spanlight';
    const unhandled = [];
    process.on('unhandledRejection', ({ message }) => unhandled.push(message));
    const sdk = new ApplicationInsights({ config: {} });
    console.log(JSON.stringify(await (${useEachWay})(${useKinds}, sdk, unhandled)));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], {
    cwd: ROOT,
  });
  expect(JSON.parse(stdout)).toEqual(Array(3).fill(EXPECTED));
});

/** For each way to run a callback in a span, how many lines of a stack lie between it and the caller. */
function linesBetween(sdk, api) {
  const span = sdk.startSpan('given');
  const callback = () => new Error().stack;
  const callers = {
    callerOfMethod: () => sdk.startActiveSpan('work', callback),
    callerOfTracer: () => sdk.trace.getTracer('app').startActiveSpan('work', callback),
    callerOfFunction: () => api.startActiveSpan(sdk, 'work', callback),
    callerOfWithSpan: () => api.withSpan(sdk, span, callback),
  };
  const linesOf = ([name, caller]) =>
    caller()
      .split('\n')
      .findIndex((line) => line.includes(name)) - 2;
  return Object.entries(callers).map(linesOf);
}

test("an error made in a span's callback shows the caller", async ({ load, visit }) => {
  expect(linesBetween(load(), await import('spanlight'))).toEqual([4, 4, 5, 4]);
  const tab = await visit('chromium', { setup: `var linesBetween = ${linesBetween}` });
  expect(await tab.evaluate(() => window.linesBetween(appInsights, Spanlight))).toEqual([4, 4, 5, 4]);
});

test('code that awaits a jQuery promise leaves the span that returned it', async ({ visit }) => {
  const tab = await visit('chromium', {});
  const active = await tab.evaluate(async () => {
    // As in jQuery, `always` is called as the promise settles, and `then` from a timer that is set at that time.
    const listeners = [];
    const deferred = {
      always: (listener) => listeners.push(listener),
      then: (listener) => void listeners.push(() => setTimeout(listener)),
    };
    await appInsights.startActiveSpan('request', () => {
      setTimeout(() => listeners.forEach((listener) => listener()));
      return deferred;
    });
    return appInsights.getActiveSpan()?.name;
  });
  expect(active).toBeUndefined();
});
