import {
  type IOTelAttributes,
  type ISpanData,
  OTelSpanKind,
  type Sampling,
  SpanStatusCode,
} from '../context/span-types.js';
import type { ICustomProperties, Tags } from '../core/pipeline/item.js';
import { parseUrl } from '../platform/globals.js';
import { toText } from '../platform/values.js';

// How OpenTelemetry's semantic conventions, current and earlier, become the fields of Application Insights.

/** @local */
export interface DescribedSpan extends ISpanData {
  /** Whether it began a trace, rather than joining a span's or the page's. */
  readonly isRoot: boolean;
}

const SQL_SYSTEM =
  /^((ibm\.)?db2|derby|mariadb|mssql|microsoft\.sql_server|oracle(\.db)?|sqlite|other_sql|hsqldb|h2(database)?)$/;

function text(value: unknown): string | undefined {
  return value == null ? undefined : toText(value);
}

function methodOf(attributes: IOTelAttributes): string | undefined {
  return text(attributes['http.request.method'] ?? attributes['http.method']);
}

function httpStatusOf(attributes: IOTelAttributes): unknown {
  return attributes['http.response.status_code'] ?? attributes['http.status_code'];
}

function rpcStatusOf(attributes: IOTelAttributes): unknown {
  return attributes['rpc.grpc.status_code'] ?? attributes['rpc.response.status_code'];
}

function serverOf(attributes: IOTelAttributes): string | undefined {
  const address = text(
    attributes['server.address'] ?? attributes['http.host'] ?? attributes['net.peer.name'],
  );
  const port = attributes['server.port'] ?? attributes['net.peer.port'];
  return address && port && !/:\d+$/.test(address) ? `${address}:${toText(port)}` : address;
}

function urlOf(attributes: IOTelAttributes): string | undefined {
  const whole = text(attributes['url.full'] ?? attributes['http.url']);
  if (whole) return whole;
  const scheme = text(attributes['url.scheme'] ?? attributes['http.scheme']);
  const server = serverOf(attributes);
  const query = text(attributes['url.query']);
  const path = (text(attributes['url.path'] ?? attributes['http.target']) ?? '') + (query ? '?' + query : '');
  return scheme && server ? `${scheme}://${server}${path}` : undefined;
}

function pathOf(attributes: IOTelAttributes, url: string | undefined): string | undefined {
  return url
    ? parseUrl(url)?.pathname
    : text(attributes['url.path'] ?? attributes['http.target'])?.split('?')[0];
}

function peerOf(attributes: IOTelAttributes, url?: string): string | undefined {
  const hasHostName = attributes['server.address'] ?? attributes['http.host'];
  const peer =
    attributes['peer.service'] ??
    attributes['service.peer.name'] ??
    (url && !hasHostName ? parseUrl(url)?.host : serverOf(attributes)) ??
    attributes['client.address'] ??
    attributes['network.peer.address'] ??
    attributes['net.peer.ip'] ??
    attributes['peer.address'];
  return text(peer)?.replace(url?.indexOf('http:') === 0 ? /:80$/ : /:443$/, '');
}

function azureNamespaceOf(attributes: IOTelAttributes): string | undefined {
  return text(attributes['az.namespace'] ?? attributes['azure.resource_provider.namespace']);
}

/** `broker/destination` for a span about a message. */
function queueOf(attributes: IOTelAttributes): string | undefined {
  const destination =
    attributes['message_bus.destination'] ??
    attributes['messaging.destination.name'] ??
    attributes['messaging.destination'];
  return destination ? joined(peerOf(attributes)?.replace(/\/$/, ''), '/', text(destination)) : undefined;
}

function joined(
  first: string | undefined,
  separator: string,
  second: string | undefined,
): string | undefined {
  return first && second ? first + separator + second : first || second;
}

export function isRequest({ kind }: DescribedSpan): boolean {
  return kind === OTelSpanKind.SERVER || kind === OTelSpanKind.CONSUMER;
}

export function describeDependency(
  { attributes, kind, status, isRoot }: DescribedSpan,
  fields: ICustomProperties,
): void {
  const method = methodOf(attributes);
  const database = text(attributes['db.system.name'] ?? attributes['db.system']);
  const rpc = text(attributes['rpc.system.name'] ?? attributes['rpc.system']);
  const azure = azureNamespaceOf(attributes);
  fields.success = status.code !== SpanStatusCode.ERROR;

  if (method) {
    const url = urlOf(attributes);
    const path = pathOf(attributes, url);
    if (path) fields.name = `${method} ${path}`;
    fields.type = 'Http';
    fields.data = url;
    // Filters look for the URL in the target. An envelope has only its host.
    const peer = peerOf(attributes, url);
    const target = url?.replace(/^(https:\/\/[^/]*):443\//, '$1/');
    fields.target = target?.split('/')[2] === peer ? target : peer;
    fields.responseCode = httpStatusOf(attributes) ?? 0;
  } else if (database) {
    fields.type = SQL_SYSTEM.test(database) ? 'SQL' : database;
    fields.data =
      attributes['db.query.text'] ??
      attributes['db.statement'] ??
      attributes['db.operation.name'] ??
      attributes['db.operation'];
    fields.target =
      joined(peerOf(attributes), '|', text(attributes['db.namespace'] ?? attributes['db.name'])) ?? database;
  } else if (rpc) {
    fields.type = /wcf$/.test(rpc) ? 'WCF Service' : 'GRPC';
    fields.target = peerOf(attributes) ?? rpc;
    fields.responseCode = rpcStatusOf(attributes) ?? 0;
  } else if (kind === OTelSpanKind.INTERNAL) {
    fields.type = isRoot ? 'Dependency' : 'InProc';
  } else {
    fields.type = kind === OTelSpanKind.PRODUCER ? 'Queue Message' : 'Dependency';
    fields.target = queueOf(attributes) ?? peerOf(attributes);
  }

  if (azure && kind === OTelSpanKind.INTERNAL) {
    fields.type = 'InProc | ' + azure;
  } else if (azure === 'Microsoft.EventHub') {
    fields.type = kind === OTelSpanKind.PRODUCER ? 'Queue Message | ' + azure : azure;
    fields.target = queueOf(attributes) ?? fields.target;
  }
}

export function describeRequest(
  { attributes, kind, status }: DescribedSpan,
  fields: ICustomProperties,
): void {
  const httpStatus = httpStatusOf(attributes);
  fields.url = urlOf(attributes);
  fields.responseCode = httpStatus ?? rpcStatusOf(attributes) ?? 0;
  fields.success =
    status.code === SpanStatusCode.UNSET ? !(Number(httpStatus) >= 400) : status.code === SpanStatusCode.OK;
  if (kind !== OTelSpanKind.CONSUMER) return;
  fields.source = queueOf(attributes);
  const { timeSinceEnqueued } = attributes;
  if (timeSinceEnqueued != null && azureNamespaceOf(attributes))
    fields.measurements = { timeSinceEnqueued: Number(timeSinceEnqueued) };
}

/** Adds the envelope tags that the attributes of a span or a log record stand for. */
export function addContextTags(attributes: IOTelAttributes, tags: Tags): void {
  const add = (tag: string, value: unknown): void => {
    if (value) tags[tag] = value;
  };
  add('ai.location.ip', attributes['microsoft.client.ip']);
  add('ai.user.authUserId', attributes['enduser.id']);
  add('ai.user.id', attributes['enduser.pseudo.id']);
  add('ai.session.id', attributes['session.id']);
  add('ai.operation.name', attributes['ai.operation.name']);
  add('ai.operation.syntheticSource', attributes['user_agent.synthetic.type'] && 'True');
  add('ai.user.userAgent', attributes['user_agent.original'] ?? attributes['http.user_agent']);
}

/** Names the operation of a server span. Its request takes that name too, unless the span's own says enough. */
export function describeOperation(
  { attributes, name }: DescribedSpan,
  fields: ICustomProperties,
  tags: Tags,
): void {
  const method = methodOf(attributes);
  const route = text(attributes['http.route']);
  const path = method && (route ?? pathOf(attributes, urlOf(attributes)));
  const operation = (tags['ai.operation.name'] = path ? `${method} ${path}` : name);
  const ip = attributes['client.address'] ?? attributes['http.client_ip'];
  if (route ? name === method : (attributes['url.full'] ?? attributes['http.url'])) fields.name = operation;
  if (ip != null) tags['ai.location.ip'] ??= ip;
}

/** The share that a span says it was kept at, as Azure's samplers have it do. Without one, `otherwise`. */
export function samplingOf(
  attributes: IOTelAttributes,
  otherwise: Sampling | undefined,
): Sampling | undefined {
  const rate = Number(attributes['microsoft.sample_rate']);
  return rate > 0 && rate <= 100 ? { rate, isFinal: rate < 100 } : otherwise;
}
