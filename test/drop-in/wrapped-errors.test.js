import { OtlpChannel } from 'spanlight/otlp';
import { expect } from 'vitest';
import { test } from '../support/fixtures.js';

const valuesOf = ({ attributes }) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, value.stringValue]));
const logsOf = (server) =>
  server.otlp.logs
    .flatMap(({ resourceLogs }) => resourceLogs)
    .flatMap(({ scopeLogs }) => scopeLogs)
    .flatMap(({ logRecords }) => logRecords);

/** Each runs in the page, and puts `error` inside something. */
const WRAPPERS = [
  (error) => new ErrorEvent('error', { message: 'Uncaught TypeError: inner', error }),
  (error) =>
    new PromiseRejectionEvent('unhandledrejection', { promise: new Promise(() => {}), reason: error }),
  (error) => ({ message: 'Saving failed', url: 'app.js', lineNumber: 1, error }),
  (error) => new CustomEvent('failure', { detail: { error } }),
  (error) => ({ status: 'rejected', reason: error }),
  (error) => ({ originalEvent: new ErrorEvent('error', { error }) }),
  (error) => ({ type: 'error', target: { error } }),
  (error) => structuredClone({ error }),
  () => {
    const frame = document.body.appendChild(document.createElement('iframe')).contentWindow;
    return new frame.ErrorEvent('error', { error: new frame.TypeError('inner') });
  },
];

/** Each runs in the page, and reports `value`. */
const WAYS = {
  trackException: (value) => appInsights.trackException({ exception: value }),
  'a bare trackException': (value) => appInsights.trackException(value),
  'an uncaught error': (value) => reportError(value),
  recordException: (value) => appInsights.startSpan('s').recordException(value),
  'a log record': (value) =>
    Spanlight.createLoggerProvider(appInsights).getLogger('app').emit({ exception: value }),
};

test.for(Object.keys(WAYS))(
  '%s reports the error inside any wrapper, and those inside it',
  async (way, { open, server }) => {
    const page = await open({ entries: ['spanlight', 'spanlight/logs'] });
    await page.evaluate(`
    for (const wrap of [${WRAPPERS}]) (${WAYS[way]})(wrap(new TypeError('inner')));
    (${WAYS[way]})(new AggregateError([new RangeError('first', { cause: new Error('root') }), 'second'], 'all'));
    (${WAYS[way]})(new SuppressedError(new Error('closing'), new Error('working'), 'both'));
    appInsights.flush()`);

    const all = server.dataOf('Exception').map(({ exceptions }) => exceptions);
    const [aggregate, suppressed] = all
      .splice(WRAPPERS.length)
      .map((exceptions) => JSON.stringify(exceptions));
    expect(all).toMatchObject(
      WRAPPERS.map(() => [{ typeName: 'TypeError', message: 'TypeError: inner', hasFullStack: true }]),
    );
    expect(aggregate).toMatch(/AggregateError: all.*RangeError: first.*second.*root/);
    expect(suppressed).toMatch(/SuppressedError: both.*closing.*working/);
    expect(server.rejected).toEqual([]);
  },
);

test('an error is itself whatever members it has, and data under `errors` stays out', async ({
  load,
  server,
}) => {
  const appInsights = load();
  appInsights.trackException(Object.assign(new RangeError('own'), { error: null }));
  appInsights.trackException(
    Object.assign(new Error('outer'), { error: new Error('inner'), errors: [{ card: '4111' }] }),
  );
  appInsights.trackException({
    exception: new AggregateError(Array.from({ length: 50 }, (_, n) => new Error(`e${n}`))),
  });
  await appInsights.flush();
  const [own, outer, many] = server.dataOf('Exception').map(({ exceptions }) => exceptions);
  expect([...own, ...outer].map(({ message }) => message)).toEqual(['RangeError: own', 'outer', 'inner']);
  expect(many.map(({ outerId }) => outerId)).toEqual([undefined, ...Array(9).fill(1)]);
});

test('initializers and envelopes have the type in the message, while OTLP and ignoreErrors have it once', async ({
  load,
  server,
}) => {
  const appInsights = load({
    channels: [[new OtlpChannel({ url: server.url })]],
    ignoreErrors: [/^RangeError: ignored$/],
  });
  appInsights.addTelemetryInitializer(({ baseData: { exceptions } }) => {
    if (!exceptions) return true;
    exceptions[0].message = exceptions[0].message.replace('a@b.test', 'someone');
    return !exceptions[0].message.startsWith('AbortError');
  });
  for (const exception of [
    new TypeError('no a@b.test'),
    new TypeError('TypeError: twice'),
    new DOMException('stopped', 'AbortError'),
    new RangeError('ignored'),
  ])
    appInsights.trackException({ exception });
  await appInsights.flush();
  expect(server.dataOf('Exception').map(({ exceptions }) => exceptions[0].message)).toEqual([
    'TypeError: no someone',
    'TypeError: twice',
  ]);
  expect(logsOf(server).map((log) => valuesOf(log)['exception.message'])).toEqual([
    'no someone',
    'TypeError: twice',
  ]);
});

test('the details of an uncaught error are scrubbed at every destination, from either place', async ({
  open,
  server,
}) => {
  const page = await open({
    entries: ['spanlight', 'spanlight/otlp'],
    setup: `config.channels = [[new Spanlight.OtlpChannel({ url: '${server.url}' })]]; onerror = (message) => message.includes('handled')`,
  });
  await page.evaluate(() => {
    appInsights.addTelemetryInitializer(({ data, baseData }) => {
      delete data.url;
      delete baseData.properties.errorSrc;
      return !data.message.includes('ResizeObserver loop');
    });
    for (const message of ['ResizeObserver loop completed', 'handled', 'kept'])
      dispatchEvent(new ErrorEvent('error', { message, filename: '/private.js', cancelable: true }));
    return appInsights.flush();
  });
  expect([server.dataOf('Exception').length, logsOf(server).length]).toEqual([1, 1]);
  expect(server.posts.map(({ body }) => body).join()).not.toContain('private.js');
});

test('a variable of the page is not taken for the error of an event at the window', async ({
  open,
  server,
}) => {
  const page = await open();
  await page.evaluate(() => {
    window.err = new Error('unrelated');
    addEventListener('failure', (exception) => appInsights.trackException({ exception }));
    dispatchEvent(new ErrorEvent('failure', { message: 'Script error.' }));
    return appInsights.flush();
  });
  expect(server.dataOf('Exception')).toMatchObject([
    { exceptions: [{ message: expect.stringContaining('Script error.') }] },
  ]);
});
