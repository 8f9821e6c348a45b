import { expect, test } from 'vitest';
import { bundle } from '../support/bundle.js';

const bundleOf = (names, entry) =>
  bundle(`import { ${names} } from '${entry}'; globalThis.used = [${names}];`, { minify: true });

test.for(['spanlight', 'spanlight/lite'])('%s carries none of this unless it is imported', async (entry) => {
  const marks = {
    createResource: 'telemetry.sdk.language',
    W3CBaggagePropagator: 'OpenTelemetry Baggage Key',
    W3CTraceContextPropagator: 'SUPPRESS_TRACING',
    BatchSpanProcessor: 'maxExportBatchSize',
    recordRpcMessages: 'rpc.message',
  };
  const found = (code) => Object.values(marks).filter((mark) => code.includes(mark));

  expect(found(await bundleOf('ApplicationInsights', entry))).toEqual([]);
  expect(found(await bundleOf(Object.keys(marks).join(), entry))).toEqual(Object.values(marks));
});

test('each log format and severity table is left out unless it is imported', async () => {
  const marks = [
    'syslog.msgid',
    'winlog.',
    'signalfx',
    'sourcetype',
    'epochSecond',
    'dpanic',
    'apache.',
    'cloudtrail.',
    'gcp.',
    'ephemeral_id',
    'finest',
  ];
  const found = (code) => marks.filter((mark) => code.includes(mark));

  expect(found(await bundleOf('createLoggerProvider', 'spanlight/logs'))).toEqual([]);
  expect(found(await bundleOf('fromZap', 'spanlight/logs'))).toEqual(['dpanic']);
  expect(found(await bundle("export * from 'spanlight/logs'", { format: 'esm' }))).toEqual(marks);
});
