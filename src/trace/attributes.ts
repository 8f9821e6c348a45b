import type { IOTelAttributes, OTelAttributeValue } from '../context/span-types.js';
import { clip } from '../platform/text.js';
import { copyOf, put, toPlain } from '../platform/values.js';

/** Attributes within a count limit and a length limit. What does not fit is counted. */
export class BoundedAttributes {
  values: IOTelAttributes = {};
  dropped = 0;
  private count = 0;

  constructor(
    readonly countLimit: number,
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

  setAll(attributes: unknown, onRefused?: (key: string, value: unknown) => void): this {
    const given = copyOf(attributes);
    const keys = Object.keys(given);
    // The first attributes nearly always fit as they are, and then the copy can be kept.
    if (!this.count && keys.length <= this.countLimit && this.areUsable(given, keys)) {
      this.values = given as IOTelAttributes;
      this.count = keys.length;
    } else {
      for (const key of keys) if (!this.set(key, given[key])) onRefused?.(key, given[key]);
    }
    return this;
  }

  private areUsable(given: Record<string, unknown>, keys: string[]): boolean {
    for (const key of keys) {
      const value = given[key];
      const fits =
        typeof value === 'string'
          ? value.length <= this.lengthLimit
          : typeof value === 'number' || typeof value === 'boolean';
      if (!key || !fits) return false;
    }
    return true;
  }

  private bound(value: unknown): OTelAttributeValue {
    if (typeof value === 'string') return clip(value, this.lengthLimit);
    if (typeof value === 'number' || typeof value === 'boolean') return value;
    return toPlain(value, (text) => clip(text, this.lengthLimit));
  }
}
