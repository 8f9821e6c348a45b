import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import * as official from '@opentelemetry/sdk-logs';
import {
  BatchLogRecordProcessor,
  CompositeLogRecordProcessor,
  createLoggerProvider,
  severityName,
  SeverityNumber,
  SimpleLogRecordProcessor,
} from 'spanlight/logs';
import { OtlpChannel } from 'spanlight/otlp';
import { ConsoleExporter, InMemoryExporter } from 'spanlight/testing';
import { afterEach, expect, vi } from 'vitest';
import { attributesOf, logsOf } from '../otel/otlp.js';
import { diagnosticsOf, test as base } from '../support/fixtures.js';

const test = base.extend({
  app: ({ load, server }, use) => use(load({ extensions: [new OtlpChannel({ url: server.url })] })),
  logger: ({ app }, use) => use(createLoggerProvider(app).getLogger('shop')),
});

afterEach(() => vi.restoreAllMocks());

test('the 24 severities have their names, and fall on the five levels of Application Insights', async ({
  app,
  logger,
  server,
}) => {
  const severities = Object.entries(SeverityNumber).slice(1);
  for (const [body, severityNumber] of severities) logger.emit({ body, severityNumber });
  await app.flush();

  expect(severities.map(([, number]) => severityName(number))).toEqual(severities.map(([name]) => name));
  expect(
    server
      .dataOf('Message')
      .map(({ severityLevel }) => severityLevel)
      .join(''),
  ).toBe('000000001111222233334444');
});

test('Application Insights gets messages, events and exceptions', async ({ app, logger, server }) => {
  const timestamp = new Date(Date.now() - 3600000);
  logger.emit({ body: { cart: [1] }, attributes: { items: 2 }, timestamp });
  logger.emitEvent('cart.paid', { body: { total: 9.5, plan: 'pro' }, attributes: { lane: 'a' } });
  logger.emitEvent('cart.note', { body: 'gift' });
  logger.emit({
    body: 'payment failed',
    severityNumber: SeverityNumber.FATAL,
    exception: new TypeError('no card'),
  });
  await app.flush();

  expect(server.rejected).toEqual([]);
  expect(server.envelopes[0].time).toBe(timestamp.toISOString());
  expect(server.envelopes.map(({ data }) => data.baseData)).toMatchObject([
    { message: '{"cart":[1]}', properties: { items: '2' } },
    { name: 'cart.paid', properties: { plan: 'pro', lane: 'a' }, measurements: { total: 9.5 } },
    { name: 'cart.note', properties: { body: 'gift' } },
    {
      severityLevel: 4,
      properties: { message: 'payment failed' },
      exceptions: [{ typeName: 'TypeError', message: 'TypeError: no card', hasFullStack: true }],
    },
  ]);
});

test('events carry their name, category and domain, whatever the attributes and limits say', async ({
  app,
  server,
}) => {
  const provider = createLoggerProvider(app, {
    limits: { attributeCountLimit: 1, attributeValueLengthLimit: 2 },
  });
  const logger = provider.getLogger('ui', '1', { category: 'browser', domain: 'shop' });
  logger.emitEvent('click', { body: { x: 1 }, attributes: { 'log.name': 'forged', extra: 1 } });
  logger.emit({ attributes: { long: 'abc' } });
  await app.flush();

  const [event, plain] = logsOf(server);
  expect(event).toMatchObject({ eventName: 'click', body: { x: 1 }, droppedAttributesCount: 1 });
  expect(event.attributes).toEqual({
    'event.name': 'click',
    'event.domain': 'shop',
    'log.category': 'browser',
    'log.name': 'click',
  });
  expect(attributesOf(event.scope.attributes)).toEqual({ 'event.domain': 'shop' });
  expect(plain.attributes).toEqual({ long: 'ab', 'log.category': 'browser' });
  expect(provider.getLogger('ui', '1', { domain: 'shop', category: 'browser' })).toBe(logger);
  expect(provider.getLogger('ui', '1', { domain: 'shop' })).not.toBe(logger);
});

test('a record joins the active span, unless its logger or the record says otherwise', async ({
  app,
  logger,
  server,
}) => {
  const apart = createLoggerProvider(app).getLogger('apart', undefined, { includeTraceContext: false });
  const spanId = app.startActiveSpan('work', (span) => {
    logger.emit({ body: 'joined' });
    apart.emit({ body: 'apart' });
    logger.emit({ body: 'foreign', spanContext: null });
    return span.spanContext().spanId;
  });
  logger.emit({ body: 'outside' });
  await app.flush();

  expect(logsOf(server).map((log) => [log.spanId, !!log.traceId])).toEqual([
    [spanId, true],
    ...Array(3).fill([undefined, false]),
  ]);
});

test('initializers and redaction reach bodies, attributes and severities at both back ends', async ({
  app,
  logger,
  server,
}) => {
  app.addTelemetryInitializer(({ baseData, data }) => {
    delete baseData.properties.email;
    delete data.email;
    if (baseData.message?.email) baseData.message.email = 'scrubbed';
    if (baseData.message === 'demoted') baseData.severityLevel = 1;
  });
  const secret = () => ({ email: 'ann@a.test', url: 'https://a.test/?token=hunter2' });
  logger.emit({ body: secret(), attributes: secret(), resource: { page: secret().url } });
  logger.emitEvent('signup', { body: secret(), attributes: secret() });
  logger.emit({ body: 'demoted', severityNumber: SeverityNumber.FATAL2, severityText: 'Panic' });
  await app.flush();

  expect(server.posts.map(({ body }) => body).join()).not.toMatch(/ann@|hunter2|Panic/);
  expect(logsOf(server).map(({ severityNumber }) => severityNumber)).toEqual([undefined, undefined, 9]);
});

test('bad input is named, and the rest of the record is kept', async ({ app, logger, server }) => {
  const cycle = { big: 10n };
  cycle.self = cycle;
  logger.emit('bare');
  logger.emit({ body: cycle, severityNumber: 99, timestamp: 'soon' });
  logger.emitEvent('', { body: 'unnamed' });
  await app.flush();

  expect(logsOf(server).map(({ body }) => body)).toEqual([
    'bare',
    { big: '10', self: '[circular]' },
    'unnamed',
  ]);
  expect(diagnosticsOf(app).join()).toMatch(/needs a record.*"99".*"soon" is not a time.*needs a name/);
});

test('minimumSeverity and shutdown turn records away, and enabled says so', async ({ app, server }) => {
  const provider = createLoggerProvider(app, { minimumSeverity: SeverityNumber.WARN });
  const logger = provider.getLogger('shop');
  for (const severityNumber of [12, 13, undefined])
    logger.emit({ severityNumber, body: logger.enabled({ severityNumber }) });
  expect(await provider.shutdown()).toBe('success');
  logger.emit({ body: 'late' });
  await app.flush();

  expect([...logsOf(server).map(({ body }) => body), logger.enabled()]).toEqual([true, true, false]);
});

test('processors run in order before the channels, past one that throws or logs', async ({ app, server }) => {
  const exporter = new InMemoryExporter();
  const printed = [];
  const composite = new CompositeLogRecordProcessor([
    { onEmit: () => JSON.parse('{') },
    new BatchLogRecordProcessor(exporter),
  ]);
  const processors = [
    { onEmit: (record) => record.setAttribute('added', 1).setBody(record.body.toUpperCase()) },
    composite,
    new SimpleLogRecordProcessor(new ConsoleExporter((entry) => printed.push(entry))),
  ];
  createLoggerProvider(app, { processors }).getLogger('shop').emit({ body: 'hello', severityNumber: 10 });
  const looping = createLoggerProvider(app, {
    processors: [{ onEmit: () => looping.emit({ body: 'loop' }) }],
  }).getLogger('loop');
  looping.emit({ body: 'loop' });
  expect(exporter.items).toEqual([]);
  await app.flush();

  expect([...exporter.items, logsOf(server)[0]]).toMatchObject(
    Array(2).fill({ body: 'HELLO', attributes: { added: 1 } }),
  );
  expect(printed).toMatchObject([{ log: 'HELLO', severity: 'INFO2', scope: 'shop' }]);
  expect(logsOf(server).filter(({ body }) => body === 'loop')).toHaveLength(4);
  expect(diagnosticsOf(app).join()).toContain('4 levels deep');
});

test.for([
  ['our processor', (exporter) => new BatchLogRecordProcessor(exporter)],
  ['the official processor', (exporter) => new official.BatchLogRecordProcessor({ exporter })],
])(
  'the official exporter behind %s gets only what has consent',
  async ([, processorOf], { load, server }) => {
    const app = load({ consent: 'pending' });
    const processors = [processorOf(new OTLPLogExporter({ url: `${server.url}/v1/logs` }))];
    const logger = createLoggerProvider(app, { processors }).getLogger('shop');
    logger.emit({ body: 'purged' });
    app.setConsent('denied');
    logger.emit({ body: 'denied' });
    app.setConsent('pending');
    logger.emitEvent('waited', { body: { a: 1 } });
    expect(await app.flush()).toBe(false);
    expect(server.posts).toEqual([]);

    app.setConsent('granted');
    expect(await app.flush()).toBe(true);
    expect(logsOf(server)).toMatchObject([{ eventName: 'waited', body: { a: 1 }, scope: { name: 'shop' } }]);
    expect(server.envelopes).toHaveLength(1);
  },
);

test('the console bridge logs what is printed, once, and leaves with the instance', async ({
  app,
  server,
}) => {
  const [warn, error, info] = ['warn', 'error', 'info'].map((level) =>
    vi.spyOn(console, level).mockImplementation(() => {}),
  );
  app.config.loggingLevelConsole = 2;
  app.addTelemetryInitializer(() => console.warn('from an initializer'));
  const logger = createLoggerProvider(app, { captureConsole: ['warn', 'error'] }).getLogger('shop');
  const failure = new RangeError('too far');
  console.warn('%c%s has %d items (100%%)', 'color: red', 'Ann', 2.5, { id: 1 });
  console.error('failed:', failure);
  console.info('not captured');
  logger.emit({ severityNumber: 99, body: 'causes a diagnostic' });
  await app.unload();

  expect(logsOf(server).slice(0, 2)).toMatchObject([
    {
      body: 'Ann has 2 items (100%) {"id":1}',
      severityNumber: 13,
      severityText: 'warn',
      scope: { name: 'console' },
    },
    {
      body: 'failed: RangeError: too far',
      severityNumber: 17,
      attributes: { 'exception.type': 'RangeError' },
    },
  ]);
  // The initializer's line is logged only for the one record that did not come from the console.
  expect(
    logsOf(server)
      .slice(2)
      .map(({ body }) => body)
      .sort(),
  ).toEqual(['causes a diagnostic', 'from an initializer']);
  expect(error.mock.calls).toEqual([['failed:', failure]]);
  expect([console.warn, console.error, console.info]).toEqual([warn, error, info]);
});
