import type { IOTelAttributes, OTelAttributeValue } from '../context/span-types.js';
import { clip } from '../platform/text.js';
import { keysOf, put, read, toPlain } from '../platform/values.js';

/** Attributes within a count limit and a length limit. What does not fit is counted. */
export class BoundedAttributes {
  readonly values: IOTelAttributes = {};
  dropped = 0;
  private count = 0;

  constructor(
    private readonly countLimit: number,
    private readonly lengthLimit: number,
  ) {}

  /** Says whether the key is usable and there was room. A missing value is skipped. */
  set(key: string, value: unknown): boolean {
    if (value == null) return true;
    if (!key || typeof key !== 'string') return false;
    if (!Object.prototype.hasOwnProperty.call(this.values, key)) {
      if (this.count >= this.countLimit) {
        this.dropped++;
        return false;
      }
      this.count++;
    }
    put(this.values, key, this.bound(value));
    return true;
  }

  setAll(attributes: unknown): this {
    for (const key of keysOf(attributes)) this.set(key, read(attributes, key));
    return this;
  }

  private bound(value: unknown): OTelAttributeValue {
    if (typeof value === 'string') return clip(value, this.lengthLimit);
    if (typeof value === 'number' || typeof value === 'boolean') return value;
    return toPlain(value, (text) => clip(text, this.lengthLimit));
  }
}
