import type { Signal } from './groups.js';

/** A wire format for `OtlpChannel` other than JSON. The only one is `protobuf`. */
export interface IOtlpEncoding {
  readonly contentType: string;
}

/** Parcels and partial successes are JSON everywhere but on the wire. A refusal is decoded to its message. */
export interface Encoding extends IOtlpEncoding {
  encode(signal: Signal, json: string): Uint8Array<ArrayBuffer>;
  decode(signal: Signal, reply: ArrayBuffer): string;
}
