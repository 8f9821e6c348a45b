import { describeError } from '../../core/observers/diagnostics.js';
import { type PlainObject, toPlain } from '../../platform/values.js';
import { type Entry, objectOf, textOf } from '../model/entry.js';
import { INSTRUMENTS, readLog, readPoint, readSpan } from './otlp-records.js';
import { keyValues, repeated } from './otlp-values.js';
import { type Receipt, refusal, rejection } from './receipt.js';

const MAX_RECORDS = 20000;

/** Characters. What many records share is repeated in the entry of each, so it must be small. */
const MAX_SHARED_SIZE = 16384;

/** A span, a log record or a data point, which is accepted or rejected by itself. */
interface Unit {
  raw: PlainObject;
  name?: string;
  read(): Entry[];
}

function checkShared(what: string, value: unknown): void {
  if (JSON.stringify(value).length > MAX_SHARED_SIZE)
    throw new Error(`${what} must be at most ${MAX_SHARED_SIZE} characters`);
}

const unitsIn =
  (field: string, read: (raw: PlainObject) => Entry[]) =>
  (scope: PlainObject): Unit[] =>
    repeated(scope, field).map((raw) => ({ raw, name: textOf(toPlain(raw.name)), read: () => read(raw) }));

function pointsIn(scope: PlainObject): Unit[] {
  return repeated(scope, 'metrics').flatMap((metric) => {
    checkShared('The name and unit of a metric', [metric.name, metric.unit]);
    return INSTRUMENTS.flatMap((instrument) =>
      repeated(objectOf(metric[instrument]), 'dataPoints').map((raw) => ({
        raw,
        name: textOf(metric.name),
        read: () => readPoint(raw, metric, instrument),
      })),
    );
  });
}

const SIGNALS = {
  traces: { group: 'Spans', rejected: 'rejectedSpans', unitsOf: unitsIn('spans', readSpan) },
  logs: { group: 'Logs', rejected: 'rejectedLogRecords', unitsOf: unitsIn('logRecords', readLog) },
  metrics: { group: 'Metrics', rejected: 'rejectedDataPoints', unitsOf: pointsIn },
};

export type Signal = keyof typeof SIGNALS;

function unitsOfRequest(signal: Signal, body: string): { unit: Unit; context: PlainObject }[] {
  const { group, unitsOf } = SIGNALS[signal];
  const request: unknown = JSON.parse(body);
  const fields = objectOf(request);
  if (request !== fields || (Object.keys(fields).length && !(`resource${group}` in fields)))
    throw new Error(`The body must be an object with resource${group}`);
  return repeated(fields, `resource${group}`).flatMap((owner) => {
    const resource = keyValues(objectOf(owner.resource));
    checkShared('A resource', resource);
    return repeated(owner, `scope${group}`).flatMap((scope) => {
      const name = textOf(objectOf(scope.scope).name);
      checkShared('The name of a scope', [name]);
      const context = name ? { ...resource, 'otel.scope.name': name } : resource;
      return unitsOf(scope).map((unit) => ({ unit, context }));
    });
  });
}

/** Reads an OTLP/JSON request. A bad record is rejected by itself, as a partial success. */
export function receiveOtlp(signal: Signal, body: string): Receipt {
  const path = `/v1/${signal}`;
  let units;
  try {
    units = unitsOfRequest(signal, body);
  } catch (error) {
    return refusal(400, path, describeError(error), body);
  }
  if (units.length > MAX_RECORDS)
    return refusal(413, path, `A request may hold at most ${MAX_RECORDS} records`);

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
