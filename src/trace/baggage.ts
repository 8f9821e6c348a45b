import { activeContext, runInContext } from '../context/active.js';
import type { Context } from '../context/context.js';
import { isObject, keysOf, read, toText } from '../platform/values.js';
import { fold } from '../platform/fold.js';

/** Where OpenTelemetry keeps baggage, so that both APIs see the same. */
const BAGGAGE_KEY = /* @__PURE__ */ Symbol.for('OpenTelemetry Baggage Key');

/** One value of the baggage. */
export interface IBaggageEntry {
  value: string;
  /** The entry's W3C properties, such as `ttl=60;internal`. */
  metadata?: { toString(): string };
}

/** Immutable names and values that travel with a request. It has the shape of OpenTelemetry's `Baggage`. */
export interface IBaggage {
  /** The entry under `key`, if there is one. */
  getEntry(key: string): IBaggageEntry | undefined;
  /** All entries, as pairs of a key and its entry. */
  getAllEntries(): [string, IBaggageEntry][];
  /** New baggage that has this entry. */
  setEntry(key: string, entry: IBaggageEntry): IBaggage;
  /** New baggage without this entry. */
  removeEntry(key: string): IBaggage;
  /** New baggage without these entries. */
  removeEntries(...keys: string[]): IBaggage;
  /** New baggage that is empty. */
  clear(): IBaggage;
}

/** Baggage as a plain object. */
export type BaggageEntries = Record<string, string | IBaggageEntry>;

class Baggage implements IBaggage {
  constructor(private readonly entries: [string, IBaggageEntry][]) {}

  getEntry(key: string): IBaggageEntry | undefined {
    const found = this.entries.filter((entry) => entry[0] === key)[0];
    return found && { ...found[1] };
  }

  getAllEntries(): [string, IBaggageEntry][] {
    return this.entries.map(([key, entry]) => [key, { ...entry }]);
  }

  setEntry(key: string, entry: IBaggageEntry): IBaggage {
    const entries = this.entries.slice();
    const index = entries.map((known) => known[0]).indexOf(key);
    entries[index < 0 ? entries.length : index] = [key, { ...entry }];
    return new Baggage(entries);
  }

  removeEntry(key: string): IBaggage {
    return this.removeEntries(key);
  }

  removeEntries(...keys: string[]): IBaggage {
    return new Baggage(this.entries.filter(([key]) => keys.indexOf(key) < 0));
  }

  clear(): IBaggage {
    return new Baggage([]);
  }
}

function withEntries(baggage: IBaggage, entries: BaggageEntries | undefined): IBaggage {
  return fold(
    keysOf(entries),
    (result, key) => {
      const entry = read(entries, key);
      if (entry == null) return result;
      return result.setEntry(
        key,
        isObject(entry) ? (entry as unknown as IBaggageEntry) : { value: toText(entry) },
      );
    },
    baggage,
  );
}

/** Makes baggage from a plain object. */
export function createBaggage(entries?: BaggageEntries): IBaggage {
  return withEntries(new Baggage([]), entries);
}

/** The baggage of `context`, which is the active one by default. */
export function getBaggage(context: Context = activeContext()): IBaggage | undefined {
  return context.getValue(BAGGAGE_KEY) as IBaggage | undefined;
}

/** A context like `context`, with `baggage` in place of its own. */
export function setBaggage(context: Context, baggage: IBaggage): Context {
  return context.setValue(BAGGAGE_KEY, baggage);
}

/** Runs `callback`, and the work that it starts, with `entries` added to the active baggage. */
export function withBaggage<T>(entries: BaggageEntries, callback: () => T): T {
  const baggage = withEntries(getBaggage() ?? createBaggage(), entries);
  return runInContext(setBaggage(activeContext(), baggage), callback);
}
