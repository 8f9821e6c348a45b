import { finite } from '../../channels/item-values.js';
import { type PlainObject } from '../../platform/values.js';
import { type Entry, type Level, listOf, objectOf, recognizeVital, textOf } from '../model/entry.js';
import { errorTitle } from '../model/errors.js';
import { anyValue, keyValues, optionalId, optionalTime, repeated, required } from './otlp-values.js';

const SPAN_KINDS = [undefined, 'internal', 'server', 'client', 'producer', 'consumer'];
const STATUS_ERROR = 2;

/** Each level covers four severity numbers, from 1. */
const LEVELS: Level[] = ['debug', 'debug', 'info', 'warn', 'error', 'fatal'];

/** The fields of an error, if the attributes describe one. */
function errorOf(
  attributes: PlainObject,
): Pick<Entry, 'kind' | 'name' | 'failed' | 'stack' | 'attributes'> | undefined {
  const {
    'exception.type': type,
    'exception.message': message,
    'exception.stacktrace': stack,
    ...rest
  } = attributes;
  const name = errorTitle(textOf(type), textOf(message));
  return name ? { kind: 'error', name, failed: true, stack: textOf(stack), attributes: rest } : undefined;
}

/** A span, followed by an error for each exception that it recorded. */
export function readSpan(span: PlainObject): Entry[] {
  const traceId = required(optionalId, span, 'traceId');
  const spanId = required(optionalId, span, 'spanId');
  const time = required(optionalTime, span, 'startTimeUnixNano');
  const duration = Math.round((required(optionalTime, span, 'endTimeUnixNano') - time) * 1000) / 1000;
  if (duration < 0) throw new Error('endTimeUnixNano is before startTimeUnixNano');
  const { code, message } = objectOf(span.status);
  const events = repeated(span, 'events').map((event) => ({
    name: textOf(event.name) ?? '',
    time: optionalTime(event, 'timeUnixNano') ?? time,
    attributes: keyValues(event),
  }));
  const links = repeated(span, 'links').map((link) => ({
    traceId: optionalId(link, 'traceId'),
    spanId: optionalId(link, 'spanId'),
    attributes: keyValues(link),
  }));
  const errors = events.flatMap((event): Entry[] => {
    const error = event.name === 'exception' && errorOf(event.attributes);
    return error ? [{ ...error, time: event.time, traceId, parentId: spanId }] : [];
  });
  const entry: Entry = {
    kind: 'span',
    time,
    name: textOf(span.name) ?? 'Unnamed',
    duration,
    traceId,
    spanId,
    parentId: optionalId(span, 'parentSpanId'),
    failed: code === STATUS_ERROR || code === 'STATUS_CODE_ERROR',
    type: SPAN_KINDS[finite(span.kind) ?? 0],
    status: textOf(message),
    attributes: keyValues(span),
    events,
    links,
  };
  return [entry, ...errors];
}

export function readLog(record: PlainObject): Entry[] {
  const attributes = keyValues(record);
  const body = anyValue(record.body);
  const eventName = textOf(record.eventName) ?? textOf(attributes['event.name']);
  const level = LEVELS[Math.ceil((finite(record.severityNumber) ?? 0) / 4) - 1];
  const entry: Entry = {
    kind: eventName ? 'event' : 'log',
    time: optionalTime(record, 'timeUnixNano') ?? optionalTime(record, 'observedTimeUnixNano') ?? Date.now(),
    name: eventName ?? textOf(body) ?? 'Empty log record',
    traceId: optionalId(record, 'traceId'),
    parentId: optionalId(record, 'spanId'),
    failed: level === 'error' || level === 'fatal',
    level,
    attributes:
      eventName && body !== null
        ? { ...attributes, ...(body === objectOf(body) ? body : { body }) }
        : attributes,
  };
  const error = errorOf(entry.attributes!);
  if (error && !eventName && body !== null) error.attributes = { ...error.attributes, body };
  return [recognizeVital({ ...entry, ...error })];
}

export const INSTRUMENTS = ['gauge', 'sum', 'histogram', 'exponentialHistogram', 'summary'];

export function readPoint(point: PlainObject, metric: PlainObject, instrument: string): Entry[] {
  const name = required((owner, field) => textOf(owner[field]), metric, 'name');
  const [count, sum, min, max] = [point.count, point.sum, point.min, point.max].map(finite);
  const isSingle = instrument === 'gauge' || instrument === 'sum';
  const value = isSingle ? finite(point.asDouble ?? point.asInt) : count ? (sum ?? 0) / count : 0;
  const buckets = listOf(point.bucketCounts ?? objectOf(point.positive).bucketCounts).map(
    (one) => finite(one) ?? 0,
  );
  return [
    {
      kind: 'metric',
      time: required(optionalTime, point, 'timeUnixNano'),
      name,
      type: instrument,
      attributes: keyValues(point),
      // A point may be NaN, or say that there is no value. It is valid, with nothing to draw.
      metric:
        value === undefined
          ? value
          : {
              value,
              unit: textOf(metric.unit),
              count,
              min,
              max,
              buckets: buckets.length ? buckets : undefined,
            },
    },
  ];
}
