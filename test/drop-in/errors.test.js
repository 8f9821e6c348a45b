import { describe, expect } from 'vitest';
import { parseStack } from '../../src/errors/stack.ts';
import { ENGINES, launchEngine } from '../support/engines.js';
import { test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';

const config = { enableUnhandledPromiseRejectionTracking: true, maxBatchInterval: 10 };
const described = (server) =>
  server.dataOf('Exception').map(({ exceptions: [{ typeName, message }] }) => `${typeName} | ${message}`);

test.for(ENGINES)(
  'an uncaught error in %s has its type, message and frames',
  async (engine, { server, onTestFinished }) => {
    const browser = await launchEngine(engine);
    onTestFinished(() => browser.close());
    const app = server.serve(
      '/app.js',
      `class CartError extends Error {}\nfunction pay() { throw new CartError('see https://a.example/x.js:1:2'); }\nsetTimeout(function click() { pay(); });`,
    );
    await (
      await browser.newTab()
    ).goto(await server.servePage({ config, body: '<script src="/app.js"></script>' }));

    await expect.poll(() => described(server)).toEqual(['CartError | see https://a.example/x.js:1:2']);
    const [{ severityLevel, exceptions }] = server.dataOf('Exception');
    const frames = exceptions[0].parsedStack.filter(({ method }) => /^(pay|click)$/.test(method));
    expect(severityLevel).toBe(3);
    expect(frames).toMatchObject([
      { method: 'pay', fileName: app, line: 2 },
      { method: 'click', fileName: app, line: 3 },
    ]);
    // WebKit lists the implicit constructor, which is in no file.
    const others = exceptions[0].parsedStack.filter(({ fileName }) => fileName !== app);
    expect(others.map(({ assembly }) => assembly)).toEqual(engine === 'webkit' ? ['CartError@'] : []);
  },
);

test('any reason for a rejection gives one exception with a useful type and message', async ({
  open,
  server,
}) => {
  server.serve(
    '/app.js',
    `[undefined, 'text', { code: 7 }, new Event('timeout'), new DOMException('no room', 'QuotaExceededError'), new Error()].forEach((reason) => Promise.reject(reason))`,
  );
  await open({ config, body: '<script src="/app.js"></script>' });
  await expect
    .poll(() => described(server))
    .toEqual([
      'undefined | undefined',
      'String | text',
      'Object | {"code":7}',
      'Event | Event: timeout event',
      'QuotaExceededError | QuotaExceededError: no room',
      'Error | Error',
    ]);
});

test('the app’s onerror keeps working whenever it is set, and capture goes on', async ({ open, server }) => {
  const page = await open({ config });
  const calls = await page.evaluate(() => {
    let calls = 0;
    const before = window.onerror;
    window.onerror = () => !!++calls;
    reportError(new RangeError('late'));
    appInsights.updateCfg({ disableExceptionTracking: true });
    reportError(new RangeError('off'));
    return appInsights.flush().then(() => [before, calls]);
  });
  expect([calls, described(server)]).toEqual([[null, 2], ['RangeError | RangeError: late']]);
});

test('a script from another origin gives its message, and a broken image nothing', async ({
  open,
  server,
  otherServer,
}) => {
  await open({
    config,
    body: `<img src="/missing.png"><script src="${otherServer.serve('/app.js', 'throw new Error("hidden")')}"></script>`,
  });
  await expect.poll(() => described(server)).toEqual(['Error | Script error.']);
});

test('an error that leaves a span and the app is tracked once, under the span', async ({ open, server }) => {
  server.serve('/app.js', `appInsights.startActiveSpan('s', async () => { throw new Error('once'); })`);
  const page = await open({ config, body: '<script src="/app.js"></script>' });
  await expect.poll(() => page.errors).toEqual(['once']);
  await page.evaluate(() => appInsights.flush());
  expect(server.ofKind('Exception').map(({ tags }) => tags['ai.operation.parentId'])).toEqual([
    server.named('s').data.baseData.id,
  ]);
});

test('causes are kept to a depth of five, whether errors, data or the error itself', async ({
  load,
  server,
}) => {
  const appInsights = load();
  const looped = new Error('loop');
  looped.cause = looped;
  const long = [...'abcdefg'].reduceRight((cause, message) => new Error(message, { cause }), undefined);
  for (const exception of [new TypeError('outer', { cause: { code: 7 } }), looped, long])
    appInsights.trackException({ exception });
  await appInsights.flush();
  const [data, loop, chain] = server.dataOf('Exception').map(({ exceptions }) => exceptions);
  expect(data).toMatchObject([
    { id: 1, typeName: 'TypeError' },
    { id: 2, outerId: 1, message: '{"code":7}' },
  ]);
  expect([loop.length, chain.map(({ message }) => message).join('')]).toEqual([1, 'abcde']);
});

test('long frames are clipped and deep stacks lose their middle, so the item is accepted', async ({
  load,
  server,
}) => {
  const appInsights = load({ expCfg: { expLog: () => ({ logs: ['a', 'b', 'c'] }), maxLogs: 2 } });
  const frames = Array.from(
    { length: 20 },
    (_, index) => `    at f${index} (https://a.example/${'x'.repeat(1500)}.js:${index + 1}:1)`,
  );
  appInsights.trackException({
    exception: { name: 'Error', message: 'm', stack: ['Error: m', ...frames].join('\n') },
  });
  await appInsights.flush();
  const [
    {
      exceptions: [{ parsedStack, hasFullStack }],
      properties,
    },
  ] = server.dataOf('Exception');
  expect([
    parsedStack[0].fileName.length,
    parsedStack[0].line,
    parsedStack.at(-1).line,
    hasFullStack,
  ]).toEqual([1024, 1, 20, false]);
  expect(properties.exceptionLog).toBe('a\nb');
});

describe('parseStack', () => {
  test('invents no frame from a message, and reads eval and native frames', () => {
    const message = 'failed\n    at fake (https://a.example/fake.js:1:1)\nann@https://a.example/b.js:2:2';
    const stack = `Error: ${message}\n    at eval (eval at run (https://a.example/a.js:3:4), <anonymous>:1:1)\n    at Array.map (<anonymous>)\n    at async https://a.example/a.js:5:6`;
    expect(parseStack(stack, message).map(({ method, fileName, line }) => [method, fileName, line])).toEqual([
      ['eval', 'https://a.example/a.js', 3],
      ['Array.map', '<anonymous>', 0],
      ['<no_method>', 'https://a.example/a.js', 5],
    ]);
    expect(parseStack('Error: see /a/b.js:1:2', 'see /a/b.js:1:2')).toEqual([]);
  });

  test('reads back frames in the format of each engine', () => {
    const random = seeded(6);
    for (let round = 0; round < 500; round++) {
      const frames = random.list(1 + random.int(5), () => ({
        method: random.pick(['run', 'Cart.pay', 'new Shop', 'a/<', 'global code', '']),
        fileName:
          random.pick(['https://a.example:8080/', 'file:///C:/a%20b/', 'blob:https://a.example/']) +
          random.pick(['a.js', '@scope/x.js?v=1', '(group)/p.js']),
        line: 1 + random.int(9999),
      }));
      const isV8 = random.chance(0.5);
      const lines = frames.map(({ method, fileName, line }) => {
        const place = `${fileName}:${line}:7`;
        return isV8 ? `    at ${method ? `${method} (${place})` : place}` : `${method}@${place}`;
      });
      const stack = (isV8 ? 'TypeError: run\n' : '') + lines.join('\n');
      expect(parseStack(stack, 'run'), stack).toMatchObject(
        frames.map((frame) => ({ ...frame, method: frame.method || '<no_method>' })),
      );
    }
  });
});
