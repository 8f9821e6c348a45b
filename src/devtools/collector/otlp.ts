import { describeError } from '../../core/observers/diagnostics.js';
import { type PlainObject, toPlain } from '../../platform/values.js';
import { type Entry, listOf, objectOf, textOf } from '../model/entry.js';
import { MAX_JSON_DEPTH, MAX_JSON_VALUES, measureJson } from './json-size.js';
import { Allowance, TooLarge } from './otlp-allowance.js';
import { INSTRUMENTS, readLog, readPoint, readSpan } from './otlp-records.js';
import { keyValues, repeated } from './otlp-values.js';
import { type Receipt, refusal, rejection } from './receipt.js';

/** Characters. What many records share is repeated in the entry of each, so it must be small. */
const MAX_SHARED_SIZE = 16384;

/** Each scope has its own copy of the resource, which takes about as much memory as this many copies of its text. */
const COPIES_PER_SCOPE = 10;

/** A span, a log record or a data point, which is accepted or rejected by itself. */
interface Unit {
  raw: PlainObject;
  name?: string;
  read(): Entry[];
}

function sharedSize(what: string, value: unknown): number {
  const { length } = JSON.stringify(value);
  if (length > MAX_SHARED_SIZE) throw new Error(`${what} must be at most ${MAX_SHARED_SIZE} characters`);
  return length;
}

const unitsIn =
  (field: string, read: (raw: PlainObject) => Entry[]) =>
  (scope: PlainObject, allowance: Allowance): Unit[] =>
    allowance.records(repeated(scope, field)).map((raw) => {
      allowance.take('span events and links', listOf(raw.events).length + listOf(raw.links).length);
      return { raw, name: textOf(toPlain(raw.name)), read: () => read(raw) };
    });

function pointsIn(scope: PlainObject, allowance: Allowance): Unit[] {
  return allowance.groups(repeated(scope, 'metrics')).flatMap((metric) => {
    const size = sharedSize('The name and unit of a metric', [metric.name, metric.unit]);
    const name = textOf(metric.name);
    const described = { name, unit: textOf(metric.unit) };
    return INSTRUMENTS.flatMap((instrument) => {
      const points = allowance.records(repeated(objectOf(metric[instrument]), 'dataPoints'));
      allowance.copies(points.length, size);
      return points.map((raw) => ({ raw, name, read: () => readPoint(raw, described, instrument) }));
    });
  });
}

/** A span makes one more entry for each exception that it recorded. */
const entryCount = ({ raw }: Unit): number =>
  1 + listOf(raw.events).filter((event) => objectOf(event).name === 'exception').length;

const SIGNALS = {
  traces: { group: 'Spans', rejected: 'rejectedSpans', unitsOf: unitsIn('spans', readSpan) },
  logs: { group: 'Logs', rejected: 'rejectedLogRecords', unitsOf: unitsIn('logRecords', readLog) },
  metrics: { group: 'Metrics', rejected: 'rejectedDataPoints', unitsOf: pointsIn },
};

export type Signal = keyof typeof SIGNALS;

function unitsOfRequest(signal: Signal, request: unknown): { unit: Unit; context: PlainObject }[] {
  const { group, unitsOf } = SIGNALS[signal];
  const allowance = new Allowance();
  const fields = objectOf(request);
  if (request !== fields || (Object.keys(fields).length && !(`resource${group}` in fields)))
    throw new Error(`The body must be an object with resource${group}`);
  return allowance.groups(repeated(fields, `resource${group}`)).flatMap((owner) => {
    const resource = keyValues(objectOf(owner.resource));
    const resourceSize = sharedSize('A resource', resource);
    return allowance.groups(repeated(owner, `scope${group}`)).flatMap((scope) => {
      const name = textOf(objectOf(scope.scope).name);
      const size = resourceSize + sharedSize('The name of a scope', [name]);
      const units = unitsOf(scope, allowance);
      allowance.copies(
        units.reduce((sum, unit) => sum + entryCount(unit), COPIES_PER_SCOPE),
        size,
      );
      const context = name ? { ...resource, 'otel.scope.name': name } : resource;
      return units.map((unit) => ({ unit, context }));
    });
  });
}

/** Reads an OTLP/JSON request. */
export function receiveOtlp(signal: Signal, body: string): Receipt {
  const path = `/v1/${signal}`;
  const { values, depth } = measureJson(body);
  if (values > MAX_JSON_VALUES)
    return refusal(413, path, `A request may hold at most ${MAX_JSON_VALUES} JSON values`);
  if (depth > MAX_JSON_DEPTH)
    return refusal(400, path, `The body is nested more than ${MAX_JSON_DEPTH} levels deep`);
  let request: unknown;
  try {
    request = JSON.parse(body);
  } catch (error) {
    return refusal(400, path, describeError(error), body);
  }
  return receiveParsedOtlp(signal, request, body);
}

/** Reads a request in the shape of OTLP/JSON. A bad record is rejected by itself, as a partial success. */
export function receiveParsedOtlp(signal: Signal, request: unknown, body?: string): Receipt {
  const path = `/v1/${signal}`;
  let units;
  try {
    units = unitsOfRequest(signal, request);
  } catch (error) {
    return error instanceof TooLarge
      ? refusal(413, path, error.message)
      : refusal(400, path, describeError(error), body);
  }

  const entries = units.flatMap(({ unit, context }) => {
    try {
      const service = textOf(context['service.name']);
      return unit
        .read()
        .map((entry, index) => ({ ...entry, service, context, raw: index ? undefined : toPlain(unit.raw) }));
    } catch (error) {
      return [rejection(unit.name ?? path, describeError(error), unit.raw)];
    }
  });
  const rejected = entries.filter(({ kind }) => kind === 'rejected');
  const partialSuccess = {
    [SIGNALS[signal].rejected]: String(rejected.length),
    errorMessage: rejected[0]?.reason,
  };
  return { status: 200, reply: rejected.length ? { partialSuccess } : {}, entries };
}
