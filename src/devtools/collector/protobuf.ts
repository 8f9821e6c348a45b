import { type Field, otlpSchema, type Schema } from '../../channels/otlp/protobuf/schema.js';
import { NUMBER_TYPES, Reader, WireType, type WireValue } from '../../channels/otlp/protobuf/wire.js';
import { Writer } from '../../channels/otlp/protobuf/writer.js';
import { describeError } from '../../core/observers/diagnostics.js';
import type { Plain, PlainObject } from '../../platform/values.js';
import { receiveParsedOtlp, type Signal } from './otlp.js';
import { type Receipt, refusal } from './receipt.js';

export const PROTOBUF_TYPE = 'application/x-protobuf';

/** Messages within messages. Each level of a nested attribute takes three. */
const MAX_NESTING = 64;

/** Two bytes make an empty message, so the size of a body does not bound the memory that it takes. */
const MAX_FIELDS = 1_000_000;

const REQUESTS: Record<Signal, string> = { traces: 'Spans', logs: 'Logs', metrics: 'Metrics' };

/** What Spanlight sends, and beside it the replies and what the viewer shows of other SDKs' metrics. */
function receiverSchema(): Schema {
  const schema = otlpSchema();
  const { attributes, startTimeUnixNano, timeUnixNano } = schema.NumberPoint;
  const { count, sum } = schema.HistogramPoint;
  const point = { startTimeUnixNano, timeUnixNano, count, sum };
  const rejected: Field = [1, 'int64'];
  return {
    ...schema,
    Metric: { ...schema.Metric, exponentialHistogram: [10, 'Exponential'], summary: [11, 'Summary'] },
    Exponential: { ...schema.Histogram, dataPoints: [1, 'ExponentialPoint', true] },
    ExponentialPoint: {
      ...point,
      attributes: [1, 'KeyValue', true],
      min: [12, 'double'],
      max: [13, 'double'],
    },
    Summary: { dataPoints: [1, 'SummaryPoint', true] },
    SummaryPoint: { ...point, attributes },
    // An export's response and a `google.rpc.Status` have no field number in common that is used here.
    Reply: { partialSuccess: [1, 'PartialSuccess'], message: [2, 'string'] },
    PartialSuccess: {
      rejectedSpans: rejected,
      rejectedLogRecords: rejected,
      rejectedDataPoints: rejected,
      errorMessage: [2, 'string'],
    },
  };
}

const SCHEMA = receiverSchema();

/** For each message, its fields by number. */
const FIELDS = new Map(
  Object.entries(SCHEMA).map(([type, fields]) => [
    type,
    new Map(Object.entries(fields).map(([name, field]) => [field[0], { name, field }])),
  ]),
);

/** A scalar as OTLP/JSON writes it. Undefined if `type` names a message. */
function scalarOf(type: string, value: WireValue): Plain {
  if (typeof value === 'bigint') {
    if (type === 'bool') return !!value;
    return type === 'int64' ? String(BigInt.asIntN(64, value)) : Number(BigInt.asUintN(32, value));
  }
  const bytes = Buffer.from(value.buffer, value.byteOffset, value.length);
  switch (type) {
    case 'string':
      return bytes.toString();
    case 'id':
      return bytes.toString('hex');
    case 'bytes':
      return bytes.toString('base64');
    case 'fixed32':
      return bytes.readUInt32LE();
    case 'fixed64':
      return String(bytes.readBigUInt64LE());
    case 'sfixed64':
      return String(bytes.readBigInt64LE());
    case 'double':
      return isFinite(bytes.readDoubleLE()) ? bytes.readDoubleLE() : String(bytes.readDoubleLE());
  }
  return undefined;
}

/** Turns one request into OTLP/JSON. Unknown fields are skipped. */
class Decoder {
  private room = MAX_FIELDS;

  message(type: string, bytes: Uint8Array, depth = 0): PlainObject {
    if (depth > MAX_NESTING) throw new Error(`messages are nested more than ${MAX_NESTING} deep`);
    const message: PlainObject = {};
    for (const reader = new Reader(bytes); reader.hasMore;) {
      const [number, value, wireType] = reader.field();
      this.count();
      const known = FIELDS.get(type)!.get(number);
      if (!known) continue;
      const { name, field } = known;
      const [, fieldType, isRepeated] = field;
      const expected = NUMBER_TYPES[fieldType] ?? WireType.Delimited;
      const add = (one: WireValue): void => {
        const decoded = scalarOf(fieldType, one) ?? this.message(fieldType, one as Uint8Array, depth + 1);
        if (isRepeated) ((message[name] ??= []) as Plain[]).push(decoded);
        else message[name] = decoded;
      };
      if (wireType === expected) add(value);
      else if (isRepeated && wireType === WireType.Delimited)
        for (const packed = new Reader(value as Uint8Array); packed.hasMore; this.count())
          add(packed.value(expected));
      else throw new Error(`${name} has the wrong wire type`);
    }
    return message;
  }

  private count(): void {
    if (--this.room < 0) throw new Error(`it has more than ${MAX_FIELDS} fields`);
  }
}

/** Reads an OTLP/protobuf request by the same rules as one in JSON. */
export function receiveProtobuf(signal: Signal, bytes: Uint8Array): Receipt {
  let request: PlainObject;
  try {
    request = new Decoder().message(REQUESTS[signal], bytes);
  } catch (error) {
    return refusal(400, `/v1/${signal}`, `The body is not valid protobuf: ${describeError(error)}`);
  }
  return receiveParsedOtlp(signal, request);
}

/** The reply of a receipt, for a client that posted protobuf. */
export function encodeReply(reply: object): Uint8Array {
  return new Writer(SCHEMA).encode('Reply', reply);
}
