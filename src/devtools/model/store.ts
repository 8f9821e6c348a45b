import type { Entry } from './entry.js';

export const DEFAULT_MAX_ITEMS = 10000;

/** Characters of JSON. */
const MAX_SIZE = 50e6;

/** The newest entries, bounded in number and in size. */
export class EntryStore {
  /** The id of the newest entry that there ever was. */
  lastId = 0;
  private readonly kept = new Map<number, { entry: Entry; size: number }>();
  private size = 0;

  constructor(
    private readonly maxItems = DEFAULT_MAX_ITEMS,
    private readonly onForget?: (entry: Entry) => void,
  ) {}

  get length(): number {
    return this.kept.size;
  }

  add(entry: Entry): void {
    this.lastId++;
    // The live page keeps the collector's ids, which its links name.
    entry.id ??= this.lastId;
    const size = JSON.stringify(entry).length;
    this.kept.set(this.lastId, { entry, size });
    this.size += size;
    while (this.length > this.maxItems || this.size > MAX_SIZE) this.forgetOldest();
  }

  /** Oldest first. */
  all(): Entry[] {
    return Array.from(this.kept.values(), ({ entry }) => entry);
  }

  clear(): void {
    while (this.length) this.forgetOldest();
  }

  private forgetOldest(): void {
    const id = this.lastId - this.length + 1;
    const { entry, size } = this.kept.get(id)!;
    this.kept.delete(id);
    this.size -= size;
    this.onForget?.(entry);
  }
}
