import { keysOf } from '../../../platform/values.js';
import type { Schema } from './schema.js';
import { NUMBER_TYPES, WireType } from './wire.js';

/** The most that a tag and a number take together, and more than a length does. */
const FIELD_BYTES = 16;

/** Writes what OTLP/JSON would hold as protobuf. */
export class Writer {
  private bytes = new Uint8Array(4096);
  private view = new DataView(this.bytes.buffer);
  private length = 0;
  private readonly encoder = new TextEncoder();

  constructor(private readonly schema: Schema) {}

  /** Gives the message of the schema that is named `type`. Throws if `message` does not fit it. */
  encode(type: string, message: unknown): Uint8Array<ArrayBuffer> {
    this.value(type, message);
    return this.bytes.slice(0, this.length);
  }

  private field(number: number, type: string, value: unknown): void {
    const isList = Array.isArray(value);
    const wireType = NUMBER_TYPES[type];
    // A list of numbers is packed into one field. Any other repeats its field.
    if (isList && wireType === undefined) return value.forEach((one) => this.field(number, type, one));
    if (value == null) return;
    const isDelimited = isList || wireType === undefined;
    this.varint(number * 8 + (isDelimited ? WireType.Delimited : wireType));
    if (!isDelimited) return this.value(type, value);

    // Most lengths take one byte. The content moves up for one that takes more.
    const start = ++this.length;
    for (const one of isList ? value : [value]) this.value(type, one);
    const size = this.length - start;
    let extra = 0;
    for (let rest = size >>> 7; rest; rest >>>= 7) extra++;
    this.reserve(0);
    if (extra) this.bytes.copyWithin(start + extra, start, this.length);
    this.length = start - 1;
    this.varint(size);
    this.length += size;
  }

  private value(type: string, value: unknown): void {
    const text = value as string;
    this.reserve(typeof value === 'string' ? 3 * text.length : 0);
    const { bytes, view, length } = this;
    switch (type) {
      case 'string':
        this.length += this.encoder.encodeInto(text, bytes.subarray(length)).written;
        return;
      case 'id':
        for (let index = 0; index < text.length; index += 2)
          bytes[this.length++] = parseInt(text.slice(index, index + 2), 16);
        return;
      case 'bytes':
        for (const character of atob(text)) bytes[this.length++] = character.charCodeAt(0);
        return;
      case 'bool':
      case 'uint':
        return this.varint(Number(value));
      case 'int64': {
        // The low 28 bits are written apart, since a number cannot hold all 64.
        const bits = BigInt.asUintN(64, BigInt(text));
        const high = Number(bits >> BigInt(28));
        const low = Number(BigInt.asUintN(28, bits));
        if (high) for (let shift = 0; shift < 28; shift += 7) bytes[this.length++] = (low >> shift) | 0x80;
        return this.varint(high || low);
      }
      case 'fixed32':
        view.setUint32(length, Number(value), true);
        this.length += 4;
        return;
      case 'double':
        view.setFloat64(length, Number(value), true);
        this.length += 8;
        return;
      case 'fixed64':
      case 'sfixed64':
        view.setBigUint64(length, BigInt(text), true);
        this.length += 8;
        return;
    }
    for (const key of keysOf(value)) {
      const [number, fieldType] = this.schema[type][key];
      this.field(number, fieldType, (value as Record<string, unknown>)[key]);
    }
  }

  private varint(value: number): void {
    this.reserve(0);
    for (; value > 0x7f; value = Math.floor(value / 0x80)) this.bytes[this.length++] = value | 0x80;
    this.bytes[this.length++] = value;
  }

  /** Makes room for `count` bytes and one more field. */
  private reserve(count: number): void {
    const needed = this.length + count + FIELD_BYTES;
    if (needed <= this.bytes.length) return;
    const larger = new Uint8Array(2 * needed);
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
