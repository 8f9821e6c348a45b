/** How the value of a field is laid out. It is the low three bits of the field's tag. */
export const WireType = { Varint: 0, Fixed64: 1, Delimited: 2, Fixed32: 5 } as const;

/** The wire types of the numbers. Every other type is delimited by its length. */
export const NUMBER_TYPES: Record<string, number | undefined> = {
  bool: WireType.Varint,
  uint: WireType.Varint,
  int64: WireType.Varint,
  double: WireType.Fixed64,
  fixed64: WireType.Fixed64,
  sfixed64: WireType.Fixed64,
  fixed32: WireType.Fixed32,
};

/** A varint, or else the bytes of the value. */
export type WireValue = bigint | Uint8Array;

/** Reads the wire format, knowing no schema. It throws for bytes that are not protobuf. */
export class Reader {
  private offset = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get hasMore(): boolean {
    return this.offset < this.bytes.length;
  }

  field(): [number: number, value: WireValue, wireType: number] {
    const tag = Number(this.varint());
    return [tag >>> 3, this.value(tag & 7), tag & 7];
  }

  value(wireType: number): WireValue {
    if (wireType === WireType.Varint) return this.varint();
    if (wireType === WireType.Delimited) return this.take(Number(this.varint()));
    if (wireType === WireType.Fixed64) return this.take(8);
    if (wireType === WireType.Fixed32) return this.take(4);
    throw new Error('a wire type is unknown');
  }

  private varint(): bigint {
    let value = BigInt(0);
    for (let shift = 0; shift < 64; shift += 7) {
      const [byte] = this.take(1);
      value |= BigInt(byte & 0x7f) << BigInt(shift);
      if (byte < 0x80) return value;
    }
    throw new Error('a number is too long');
  }

  private take(length: number): Uint8Array {
    if (this.offset + length > this.bytes.length) throw new Error('a field is cut off');
    return this.bytes.subarray(this.offset, (this.offset += length));
  }
}
