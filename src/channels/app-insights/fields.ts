import { attempt, ignore } from '../../platform/guard.js';
import { clip } from '../../platform/text.js';
import { keysOf, type Plain, type PlainObject, put } from '../../platform/values.js';
import { toJson } from '../../platform/json.js';

// The service's limits, in characters.
const MAX_KEY = 150;
export const MAX_NAME = 1024;
export const MAX_URL = 2048;
export const MAX_PROPERTY = 8192;
export const MAX_MESSAGE = 32768;

const DAY_MS = 86400000;

/** Attributes that instruct an exporter for Azure. They have fields of their own, and are no properties. */
const INSTRUCTION = /^microsoft\.(custom_|sample_rate)/;

/**
 * `[d.]hh:mm:ss.fff`, and with `isExact` under a second to the microsecond. A duration that is negative or no number
 * is zero, and the longest is 999 days.
 */
export function formatDuration(duration: unknown, isExact?: boolean): string {
  if (typeof duration === 'string' && /^(\d{1,3}\.)?\d\d:\d\d:\d\d(\.\d{1,7})?$/.test(duration))
    return duration;
  const exactMs = Math.min(Math.max(Number(duration) || 0, 0), 999 * DAY_MS);
  const ms = Math.round(exactMs);
  const micros = isExact ? Math.round(exactMs * 1000) : ms * 1000;
  if (micros >= 1e6)
    return (ms < DAY_MS ? '' : Math.floor(ms / DAY_MS) + '.') + new Date(ms).toISOString().slice(11, -1);
  // Most spans are this short, and neither a date nor `toFixed` is cheap. The added million keeps leading zeros.
  const digits = micros % 10 ? 6 : micros % 100 ? 5 : micros % 1000 ? 4 : 3;
  return '00:00:00.' + String(1e6 + micros).slice(1, 1 + digits);
}

/** Writes the fields of one envelope within the service's limits, or within a tighter `cap` to shrink it. */
export class Fields {
  readonly properties: Record<string, string> = {};
  readonly measurements: Record<string, number> = {};
  /** Whether anything had to be cut. */
  wasCut = false;
  /** Whether an attribute has asked for measurements. */
  isMeasured = false;
  private entries = 0;
  private shortened?: Map<string, string>;

  /** `cap` bounds the length of each text and the number of entries. `blank` stands in for undefined. */
  constructor(
    readonly cap: number,
    private readonly blank?: Plain,
  ) {}

  text(value: Plain, limit: number): string | undefined {
    if (value == null) return undefined;
    const text = (typeof value === 'object' ? toJson(value) : String(value)).trim();
    if (text.length <= limit && text.length <= this.cap) return text;
    this.wasCut = true;
    return clip(text, Math.min(limit, this.cap));
  }

  addProperty(key: string, value: Plain): void {
    if (this.entries++ < this.cap) {
      put(this.properties, this.key(key), this.text(value ?? this.blank ?? String(value), MAX_PROPERTY)!);
    }
  }

  addProperties(values: Plain): void {
    for (const key of keysOf(values)) this.addProperty(key, (values as PlainObject)[key]);
  }

  /** The attributes of a span, a span's event or a log record. */
  addAttributes(attributes: PlainObject | undefined): void {
    // The first letter spares nearly every key the pattern.
    for (const key of keysOf(attributes))
      if (key[0] !== 'm' || !INSTRUCTION.test(key)) this.addProperty(key, attributes![key]);
    const given = attributes?.['microsoft.custom_measurements'];
    if (!given) return;
    this.isMeasured = true;
    // The attribute of a span cannot be an object, so there it is JSON.
    this.addValues(typeof given === 'string' ? attempt(ignore, () => JSON.parse(given)) : given);
  }

  /** Finite numbers become measurements. JSON has no others, so those become properties with the rest. */
  addValues(values: Plain): void {
    for (const key of keysOf(values)) {
      const value = (values as PlainObject)[key];
      if (typeof value !== 'number' || !isFinite(value)) this.addProperty(key, value);
      else if (this.entries++ < this.cap) put(this.measurements, this.key(key), value);
    }
  }

  /** Long keys that would collide once cut end in a number instead. */
  private key(key: string): string {
    if (key.length <= MAX_KEY) return key.trim() || 'empty';
    const known = (this.shortened ??= new Map<string, string>());
    let short = known.get(key) ?? clip(key, MAX_KEY);
    const isTaken = (): boolean =>
      !known.has(key) && (short in this.properties || short in this.measurements);
    for (let number = 1; isTaken(); number++) {
      const suffix = (number < 10 ? '00' : number < 100 ? '0' : '') + number;
      short = clip(key, MAX_KEY - suffix.length) + suffix;
    }
    known.set(key, short);
    this.wasCut = true;
    return short;
  }
}
