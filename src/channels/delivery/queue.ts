import { bytesOf, byValue, countThatFit } from './parcel.js';
import type { Parcel } from './types.js';

/** The parcels that wait in memory, oldest first. */
export class ParcelQueue {
  bytes = 0;
  /** How many parcels at the front are to be sent without waiting for a full batch. */
  due = 0;
  /** For reading only. */
  parcels: Parcel[] = [];

  get length(): number {
    return this.parcels.length;
  }

  push(parcel: Parcel): void {
    this.parcels.push(parcel);
    this.bytes += parcel.bytes;
  }

  /** Puts parcels at the front, due at once. */
  putBack(parcels: Parcel[]): void {
    this.parcels = parcels.concat(this.parcels);
    this.bytes += bytesOf(parcels);
    this.due += parcels.length;
  }

  /** Takes what fits in `bytes` from the front, and no fewer than `atLeast`. */
  take(bytes = Infinity, atLeast = 0): Parcel[] {
    const taken = this.parcels.splice(0, Math.max(atLeast, countThatFit(this.parcels, bytes, true)));
    this.bytes -= bytesOf(taken);
    this.due = Math.max(0, this.due - taken.length);
    return taken;
  }

  sortByValue(): void {
    this.parcels = byValue(this.parcels);
  }

  /** Takes out the newest parcel that is not a failure, or else the newest. */
  evict(): Parcel {
    let index = this.parcels.length - 1;
    while (index >= 0 && this.parcels[index].isFailure) index--;
    const [parcel] = this.parcels.splice(index, 1);
    this.bytes -= parcel.bytes;
    this.due = Math.min(this.due, this.parcels.length);
    return parcel;
  }
}
