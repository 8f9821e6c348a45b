import { toJson } from '../../../platform/json.js';
import { attempt, ignore } from '../../../platform/guard.js';
import type { Encoding, IOtlpEncoding } from '../encoding.js';
import { otlpSchema } from './schema.js';
import { Reader, type WireValue } from './wire.js';
import { Writer } from './writer.js';

/** The values of a message, by field number. */
function fieldsOf(bytes: Uint8Array): Record<number, WireValue | undefined> {
  const fields: Record<number, WireValue> = {};
  for (const reader = new Reader(bytes); reader.hasMore;) {
    const [number, value] = reader.field();
    fields[number] = value;
  }
  return fields;
}

function textOf(bytes: WireValue | undefined): string {
  return new TextDecoder().decode(bytes as Uint8Array | undefined);
}

/** A response has its partial success as field 1. A `google.rpc.Status` has its code there, and its message as 2. */
function replyAsText(rejected: string, bytes: Uint8Array): string | undefined {
  const { 1: first, 2: message } = fieldsOf(bytes);
  if (typeof first !== 'object') return message ? textOf(message) : undefined;
  const { 1: count, 2: why } = fieldsOf(first);
  return toJson({ partialSuccess: { [rejected]: Number(count), errorMessage: textOf(why) } });
}

export const protobufEncoding: Encoding = {
  contentType: 'application/x-protobuf',
  encode: ({ resources }, json) =>
    new Writer(otlpSchema()).encode(resources.replace('resource', ''), JSON.parse(json)),
  decode({ rejected }, reply) {
    const bytes = new Uint8Array(reply);
    // A proxy on the way answers in text, whatever it was asked in.
    return attempt(ignore, () => replyAsText(rejected, bytes)) ?? textOf(bytes);
  },
};

/** For `new OtlpChannel({ encoding: protobuf })`. Some back ends take OTLP in no other form. */
export const protobuf: IOtlpEncoding = protobufEncoding;
