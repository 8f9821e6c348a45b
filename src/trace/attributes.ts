import type { IOTelAttributes, OTelAttributeValue } from '../context/span-types.js';
import { type Redactor, shorten } from '../platform/secrets.js';
import { copyOf, keysOf, put, read, toPlain } from '../platform/values.js';

export const DEFAULT_COUNT_LIMIT = 128;

export type OnRefused = (key: string, value: unknown, countLimit: number) => void;

/**
 * Attributes within a count limit and a length limit. What does not fit is counted. Text is redacted
 * before it is cut.
 */
export class BoundedAttributes {
  readonly values: IOTelAttributes = {};
  dropped = 0;
  private count = 0;

  constructor(
    private readonly redact: Redactor,
    readonly countLimit = DEFAULT_COUNT_LIMIT,
    private readonly lengthLimit = Infinity,
    first?: unknown,
    private readonly onRefused?: OnRefused,
  ) {
    const copy = copyOf(first);
    const keys = Object.keys(copy);
    // Nearly always they fit as they are, and then the copy can be kept.
    if (keys.length <= countLimit && this.areUsable(copy, keys)) {
      this.values = copy as IOTelAttributes;
      this.count = keys.length;
    } else {
      this.setAll(copy);
    }
  }

  /** A missing value is skipped. */
  set(key: string, value: unknown): void {
    if (value == null) return;
    if (!key || typeof key !== 'string') return this.onRefused?.(key, value, this.countLimit);
    if (!Object.prototype.hasOwnProperty.call(this.values, key)) {
      if (this.count >= this.countLimit) {
        this.dropped++;
        return this.onRefused?.(key, value, this.countLimit);
      }
      this.count++;
    }
    put(this.values, key, this.bound(value));
  }

  setAll(attributes: unknown): void {
    for (const key of keysOf(attributes)) this.set(key, read(attributes, key));
  }

  private areUsable(given: Record<string, unknown>, keys: string[]): boolean {
    for (const key of keys) {
      const value = given[key];
      const fits =
        typeof value === 'string'
          ? this.bound(value) === value
          : typeof value === 'number' || typeof value === 'boolean';
      if (!key || !fits) return false;
    }
    return true;
  }

  private bound(value: unknown): OTelAttributeValue {
    if (typeof value === 'string') return shorten(value, this.lengthLimit, this.redact);
    if (typeof value === 'number' || typeof value === 'boolean') return value;
    return toPlain(value, (text) => shorten(text, this.lengthLimit, this.redact));
  }
}
