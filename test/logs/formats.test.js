import * as logs from 'spanlight/logs';
import { OtlpChannel } from 'spanlight/otlp';
import { expect } from 'vitest';
import { logsOf } from '../otel/otlp.js';
import { test } from '../support/fixtures.js';
import { seeded } from '../support/random.js';

const TIME = '2023-11-14T22:13:20.250Z';
const traceId = '0af7651916cd43dd8448eb211c80319c';
const spanId = 'b7ad6b7169203331';

/** For each mapper: a source record, and all that it must give beside the defaults. */
const CASES = {
  fromSyslog: [
    {
      TIMESTAMP: '2023-11-14T22:13:20.250123Z',
      SEVERITY: 'Notice',
      FACILITY: 4,
      VERSION: 1,
      HOSTNAME: 'web1',
      'APP-NAME': 'su',
      PROCID: '-',
      MSGID: 'ID47',
      'STRUCTURED-DATA': [{ origin: { swVersion: '2.1', ip: '192.0.2.1' } }, { 'ex@32473': { iut: '3' } }],
      MSG: 'denied',
    },
    {
      timestamp: [1700000000, 250123000],
      severityNumber: 10,
      severityText: 'Notice',
      body: 'denied',
      attributes: {
        'syslog.facility': 4,
        'syslog.version': 1,
        'syslog.msgid': 'ID47',
        'client.address': '192.0.2.1',
        'syslog.ex@32473.iut': '3',
      },
      resource: { 'host.name': 'web1', 'service.name': 'su', 'service.version': '2.1' },
    },
  ],
  fromWindowsEventLog: [
    {
      TimeCreated: new Date(TIME),
      Level: 'Critical',
      Computer: 'PC1',
      EventID: 41,
      Message: 'rebooted',
      Channel: 'System',
    },
    {
      severityNumber: 18,
      severityText: 'Critical',
      body: 'rebooted',
      attributes: { 'winlog.event_id': 41, 'winlog.Channel': 'System' },
      resource: { 'host.name': 'PC1' },
    },
  ],
  fromSignalFx: [
    {
      timestamp: 1700000000250,
      eventType: 'deploy',
      category: 'AGENT',
      dimensions: { host: 'a' },
      properties: { sha: 'f00' },
    },
    {
      attributes: {
        'com.splunk.signalfx.event_type': 'deploy',
        'com.splunk.signalfx.event_category': 'AGENT',
        sha: 'f00',
      },
      resource: { host: 'a' },
    },
  ],
  fromSplunkHec: [
    {
      time: '1700000000.25',
      host: 'a',
      source: 'app',
      sourcetype: 'json',
      index: 'main',
      event: { ok: true },
      fields: {
        zone: 'b',
        'otel.log.severity.number': '13',
        'otel.log.severity.text': 'Warn',
        'otel.log.name': 'ping',
        trace_id: traceId,
        span_id: spanId,
        trace_flags: '01',
      },
    },
    {
      body: { ok: true },
      severityNumber: 13,
      severityText: 'Warn',
      eventName: 'ping',
      spanContext: { traceId, spanId, traceFlags: 1 },
      attributes: { 'com.splunk.index': 'main', zone: 'b' },
      resource: { 'host.name': 'a', 'com.splunk.source': 'app', 'com.splunk.sourcetype': 'json' },
    },
  ],
  fromLog4j: [
    {
      instant: { epochSecond: 1700000000, nanoOfSecond: 250000000 },
      level: 'FATAL',
      message: 'down',
      thread: 'main',
    },
    { severityNumber: 21, severityText: 'FATAL', body: 'down', attributes: { thread: 'main' } },
  ],
  fromZap: [
    { ts: 1700000000.25, level: 'dpanic', caller: 'main.go:9', msg: 'odd', tries: 3 },
    {
      severityNumber: 18,
      severityText: 'dpanic',
      body: 'odd',
      attributes: { caller: 'main.go:9', tries: 3 },
    },
  ],
  fromApacheAccessLog: [
    {
      '%t': '[14/Nov/2023:15:13:20 -0700]',
      '%a': '192.0.2.1',
      '%A': '192.0.2.2',
      '%h': 'c.test',
      '%m': 'GET',
      '%v': 'a.test',
      '%p': '8080',
      '%U': '/x',
      '%q': '?y=1',
      '%>s': '404',
      '%b': 12,
    },
    {
      timestamp: [1700000000, 0],
      attributes: {
        'network.peer.address': '192.0.2.1',
        'network.local.address': '192.0.2.2',
        'client.address': 'c.test',
        'http.request.method': 'GET',
        'url.full': 'http://a.test:8080/x?y=1',
        'http.response.status_code': 404,
        'apache.%b': 12,
      },
    },
  ],
  fromCloudTrail: [
    {
      eventTime: TIME,
      eventSource: 's3.amazonaws.com',
      awsRegion: 'us-east-2',
      sourceIPAddress: '192.0.2.1',
      errorCode: 'Denied',
      errorMessage: 'no',
      eventName: 'Get',
    },
    {
      body: 'no',
      attributes: {
        'client.address': '192.0.2.1',
        'cloudtrail.error_code': 'Denied',
        'cloudtrail.eventName': 'Get',
      },
      resource: { 'service.name': 's3.amazonaws.com', 'cloud.region': 'us-east-2' },
    },
  ],
  fromGoogleCloudLogging: [
    {
      timestamp: TIME,
      resource: { type: 'gce_instance', labels: { zone: 'b' } },
      logName: 'syslog',
      json_payload: { a: 1 },
      severity: 'ALERT',
      trace: `projects/p/traces/${traceId}`,
      spanId,
      traceSampled: true,
      labels: { env: 'prod' },
      httpRequest: { status: 200 },
      insertId: 'i',
    },
    {
      body: { a: 1 },
      severityNumber: 19,
      severityText: 'ALERT',
      spanContext: { traceId, spanId, traceFlags: 1 },
      attributes: {
        'gcp.log_name': 'syslog',
        env: 'prod',
        'gcp.http_request': { status: 200 },
        'gcp.insertId': 'i',
      },
      resource: { 'gcp.resource_type': 'gce_instance', zone: 'b' },
    },
  ],
  fromElasticCommonSchema: [
    {
      '@timestamp': TIME,
      message: 'hi',
      labels: { env: 'prod' },
      tags: ['a'],
      trace: { id: traceId },
      'span.id': spanId,
      agent: { name: 'beat' },
      client: { ip: '192.0.2.1' },
      cloud: { availability_zone: 'b', account: { id: '7' } },
      error: { code: 'E1' },
      host: { name: 'a', uptime: 5 },
      service: { name: 'shop', node: { name: 'n1' }, state: 'up' },
    },
    {
      body: 'hi',
      spanContext: { traceId, spanId, traceFlags: 0 },
      attributes: {
        env: 'prod',
        tags: ['a'],
        'client.address': '192.0.2.1',
        'error.code': 'E1',
        'host.uptime': 5,
        'service.state': 'up',
      },
      resource: {
        'telemetry.sdk.name': 'beat',
        'cloud.zone': 'b',
        'cloud.account.id': '7',
        'host.name': 'a',
        'service.name': 'shop',
        'service.instance.id': 'n1',
      },
    },
  ],
};

test.for(Object.keys(CASES))('%s maps each field', (mapper) => {
  const [source, expected] = CASES[mapper];
  expect(logs[mapper](source)).toEqual({
    timestamp: [1700000000, 250000000],
    resource: {},
    spanContext: null,
    ...expected,
  });
});

test.for([
  [
    'SYSLOG',
    'Debug=DEBUG Informational=INFO Notice=INFO2 Warning=WARN Error=ERROR Critical=ERROR2 Alert=ERROR3 Emergency=FATAL 0=FATAL 7=DEBUG',
  ],
  ['WINDOWS', 'Verbose=DEBUG Information=INFO Warning=WARN Error=ERROR Critical=ERROR2'],
  ['LOG4J', 'TRACE=TRACE DEBUG=DEBUG INFO=INFO WARN=WARN ERROR=ERROR FATAL=FATAL'],
  ['ZAP', 'Debug=DEBUG Info=INFO Warn=WARN Error=ERROR Dpanic=ERROR2 Panic=ERROR3 Fatal=FATAL'],
  ['JAVA', 'FINEST=TRACE FINER=DEBUG FINE=DEBUG2 CONFIG=DEBUG3 INFO=INFO WARNING=WARN SEVERE=ERROR'],
  [
    'DOTNET',
    'LogLevel.Trace=TRACE Debug=DEBUG Information=INFO Warning=WARN Error=ERROR LogLevel.Critical=FATAL',
  ],
])('the %s levels have their severities', ([system, pairs]) => {
  const table = logs[`${system}_SEVERITIES`];
  for (const [level, name] of pairs.split(' ').map((pair) => pair.split('=')))
    expect(logs.severityName(logs.severityFrom(table, level))).toBe(name);
  expect(logs.severityFrom(table, 'constructor')).toBeUndefined();
});

test('a time or a trace id that cannot be read stays as an attribute', () => {
  expect(logs.fromGoogleCloudLogging({ timestamp: 'yesterday', trace: 'abc', spanId })).toEqual({
    attributes: { timestamp: 'yesterday', trace_id: 'abc', span_id: spanId },
    resource: {},
    spanContext: null,
  });
});

test('no mapper throws, whatever its fields hold', () => {
  const random = seeded(18);
  const values = [
    null,
    '',
    '-',
    0,
    -1,
    NaN,
    1e300,
    1n,
    true,
    [],
    [null],
    {},
    Object.create(null),
    { toString: 1 },
    { constructor: 1 },
    Symbol('s'),
  ];
  for (const [mapper, [source]] of Object.entries(CASES)) {
    const damaged = () => Object.fromEntries(Object.keys(source).map((key) => [key, random.pick(values)]));
    for (const record of [...values, ...random.list(100, damaged)])
      expect(logs[mapper](record)).toHaveProperty('attributes');
  }
});

test('a mapped record keeps its own resource, time and trace', async ({ load, server }) => {
  const app = load({
    resource: { attributes: { 'service.name': 'relay', zone: 'z' } },
    extensions: [new OtlpChannel({ url: server.url })],
  });
  const logger = logs.createLoggerProvider(app).getLogger('relay');
  const time = new Date(Date.now() - 3600000);
  const source = { ...CASES.fromElasticCommonSchema[0], '@timestamp': time.toISOString() };
  app.startActiveSpan('relay', () => logger.emit(logs.fromElasticCommonSchema(source)));
  await app.flush();

  expect(logsOf(server)).toMatchObject([
    { traceId, spanId, timeUnixNano: `${+time}000000`, resource: { 'service.name': 'shop', zone: 'z' } },
  ]);
  expect(server.named('hi')).toMatchObject({
    time: time.toISOString(),
    tags: { 'ai.cloud.role': 'shop', 'ai.operation.id': traceId },
  });
});
