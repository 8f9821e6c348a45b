import { isObject, merged, type PlainObject, plainToText, toText } from '../../platform/values.js';
import type { ILogRecord } from '../types.js';
import {
  attribute,
  body,
  each,
  mapRecord,
  prefixed,
  resource,
  type Rule,
  type Rules,
  severity,
  spanId,
  time,
  traceId,
} from './mapping.js';
import { LOG4J_SEVERITIES, SYSLOG_SEVERITIES, WINDOWS_SEVERITIES, ZAP_SEVERITIES } from './severities.js';

// Each table stands inside its function, so that a bundler drops the two together.

const SECONDS = 1000;

/** Rules that treat all of `names` alike. */
function all(names: string, rule: Rule): Rules {
  return Object.fromEntries(names.split(' ').map((name) => [name, rule]));
}

/** An RFC 5424 message. `STRUCTURED-DATA` maps each SD-ID to its parameters, or is a list of such maps. */
export function fromSyslog(record: object): ILogRecord {
  const parameter: Rule = (draft, value, name) => {
    if (name === 'origin.swVersion') draft.resource['service.version'] = value;
    else attribute(name === 'origin.ip' ? 'client.address' : 'syslog.' + name)(draft, value, name);
  };
  const element: Rule = (draft, parameters, id) =>
    each((_, value, name) => parameter(draft, value, isObject(parameters) ? `${id}.${name}` : id))(
      draft,
      parameters,
      id,
    );
  const structuredData: Rule = (draft, value, name) => {
    for (const elements of Array.isArray(value) ? value : [value]) each(element)(draft, elements, name);
  };
  // A hyphen is how syslog writes that a field has no value.
  const fields = Object.fromEntries(Object.entries(merged(record)).filter(([, value]) => value !== '-'));
  const rules = {
    TIMESTAMP: time(),
    SEVERITY: severity(SYSLOG_SEVERITIES),
    FACILITY: attribute('syslog.facility'),
    VERSION: attribute('syslog.version'),
    HOSTNAME: resource('host.name'),
    'APP-NAME': resource('service.name'),
    PROCID: attribute('syslog.procid'),
    MSGID: attribute('syslog.msgid'),
    'STRUCTURED-DATA': structuredData,
    MSG: body,
  };
  return mapRecord(fields, rules, prefixed('syslog.'));
}

/** Turns an entry of the Windows event log into a log record. */
export function fromWindowsEventLog(record: object): ILogRecord {
  const rules = {
    TimeCreated: time(),
    Level: severity(WINDOWS_SEVERITIES),
    Computer: resource('host.name'),
    EventID: attribute('winlog.event_id'),
    Message: body,
  };
  return mapRecord(record, rules, prefixed('winlog.'));
}

/** Turns a SignalFx event into a log record. */
export function fromSignalFx(record: object): ILogRecord {
  const rules = {
    Timestamp: time(),
    EventType: attribute('com.splunk.signalfx.event_type'),
    Category: attribute('com.splunk.signalfx.event_category'),
    Dimensions: each(resource()),
    Properties: each(attribute()),
  };
  return mapRecord(record, rules, attribute());
}

/** An event of Splunk's HTTP Event Collector. The `fields` that OpenTelemetry writes there are read back. */
export function fromSplunkHec(record: object): ILogRecord {
  const fields: Rules = {
    'otel.log.severity.text': (draft, value) => void (draft.severityText = plainToText(value)),
    'otel.log.severity.number': (draft, value) => void (draft.severityNumber = Number(plainToText(value))),
    'otel.log.name': (draft, value) => void (draft.eventName = plainToText(value)),
    trace_id: traceId,
    span_id: spanId,
    trace_flags: (draft, value) => void (draft.trace.flags = parseInt(plainToText(value), 16) || 0),
  };
  const rules = {
    time: time(SECONDS),
    host: resource('host.name'),
    source: resource('com.splunk.source'),
    sourcetype: resource('com.splunk.sourcetype'),
    event: body,
    index: attribute('com.splunk.index'),
    fields: each((draft, value, name) =>
      (Object.keys(fields).includes(name) ? fields[name] : attribute())(draft, value, name),
    ),
  };
  return mapRecord(record, rules, attribute());
}

/** A Log4j event. `Instant` is a time, or the `{ epochSecond, nanoOfSecond }` of its JSON layout. */
export function fromLog4j(record: object): ILogRecord {
  const instant: Rule = (draft, value, name) => {
    const { epochSecond, nanoOfSecond = 0 } = value as PlainObject;
    const isSplit = typeof epochSecond === 'number' && typeof nanoOfSecond === 'number';
    time()(draft, isSplit ? epochSecond * SECONDS + nanoOfSecond / 1e6 : value, name);
  };
  return mapRecord(
    record,
    { Instant: instant, Level: severity(LOG4J_SEVERITIES), Message: body },
    attribute(),
  );
}

/** Turns an entry of Zap into a log record. */
export function fromZap(record: object): ILogRecord {
  return mapRecord(record, { ts: time(SECONDS), level: severity(ZAP_SEVERITIES), msg: body }, attribute());
}

/** A line of an Apache access log, keyed by its directives, such as `%h` and `%>s`. */
export function fromApacheAccessLog(record: object): ILogRecord {
  const { '%v': host, '%p': port, '%U': path, '%q': query, ...others } = merged(record);
  // The log does not say which scheme was used, so the port has to.
  const url =
    `${toText(port) === '443' ? 'https' : 'http'}://${toText(host)}:${toText(port ?? 80)}`.replace(
      /:(80|443)$/,
      '',
    ) +
    toText(path ?? '') +
    toText(query ?? '');
  const rules: Rules = {
    // [10/Oct/2000:13:55:36 -0700]
    '%t': (draft, value, name) =>
      time()(draft, plainToText(value).replace(/^\[?(\d+)\/(\w+)\/(\d+):([^\]]*)\]?$/, '$1 $2 $3 $4'), name),
    '%a': attribute('network.peer.address'),
    '%A': attribute('network.local.address'),
    '%h': attribute('client.address'),
    '%m': attribute('http.request.method'),
    '%>s': (draft, value) =>
      void (draft.attributes['http.response.status_code'] = Number(plainToText(value)) || value),
    '%p': attribute('server.port'),
    '%U': attribute('url.path'),
    url: attribute('url.full'),
  };
  return mapRecord(host ? { ...others, url } : record, rules, prefixed('apache.'));
}

/** Turns an AWS CloudTrail event into a log record. */
export function fromCloudTrail(record: object): ILogRecord {
  const rules = {
    eventTime: time(),
    eventSource: resource('service.name'),
    awsRegion: resource('cloud.region'),
    sourceIPAddress: attribute('client.address'),
    errorCode: attribute('cloudtrail.error_code'),
    errorMessage: body,
  };
  return mapRecord(record, rules, prefixed('cloudtrail.'));
}

/** A `LogEntry` of Google Cloud Logging, whose severities are those of syslog. */
export function fromGoogleCloudLogging(record: object): ILogRecord {
  const rules: Rules = {
    timestamp: time(),
    'resource.type': resource('gcp.resource_type'),
    'resource.labels': each(resource()),
    log_name: attribute('gcp.log_name'),
    ...all('json_payload proto_payload text_payload', body),
    severity: severity(SYSLOG_SEVERITIES),
    // projects/<project>/traces/<trace id>
    trace: (draft, value) => void (draft.trace.traceId = plainToText(value).split('/').pop()),
    span_id: spanId,
    trace_sampled: (draft, value) => void (draft.trace.flags = value === true ? 1 : 0),
    labels: each(attribute()),
    http_request: attribute('gcp.http_request'),
  };
  return mapRecord(record, rules, prefixed('gcp.'));
}

/** A document in the Elastic Common Schema, with nested or dotted fields. */
export function fromElasticCommonSchema(record: object): ILogRecord {
  const rules = {
    '@timestamp': time(),
    message: body,
    'log.level': severity({ ...SYSLOG_SEVERITIES, ...LOG4J_SEVERITIES }),
    'trace.id': traceId,
    'span.id': spanId,
    ...all('labels container.labels', each(attribute())),
    ...all('source.ip client.ip', attribute('client.address')),
    ...all(
      'destination.address error.code error.id error.message error.stack_trace service.state',
      attribute(),
    ),
    'agent.name': resource('telemetry.sdk.name'),
    'agent.type': resource('telemetry.sdk.language'),
    'agent.version': resource('telemetry.sdk.version'),
    'cloud.availability_zone': resource('cloud.zone'),
    'cloud.image.id': resource('host.image.name'),
    'service.node.name': resource('service.instance.id'),
    ...all(
      'agent.ephemeral_id agent.id service.ephemeral_id service.id service.name service.type service.version',
      resource(),
    ),
    ...all(
      'cloud.account.id cloud.instance.id cloud.instance.name cloud.machine.type cloud.provider cloud.region',
      resource(),
    ),
    ...all(
      'container.id container.image.name container.image.tag container.name container.runtime',
      resource(),
    ),
    ...all('host.architecture host.domain host.id host.ip host.mac host.name host.type', resource()),
  };
  return mapRecord(record, rules, attribute());
}
