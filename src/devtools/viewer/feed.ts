import type { Entry } from '../model/entry.js';
import type { ItemsReply } from '../model/protocol.js';
import { EntryStore } from '../model/store.js';

const POLL_MS = 400;

/** Keeps a copy of what the collector holds. It outlasts a restart of the collector. */
export class Feed {
  isConnected = true;
  /** Until the collector has answered once, or failed to. */
  isLoading = true;
  private store = new EntryStore();
  private generation?: string;
  private lastId = 0;

  constructor(private readonly onChange: () => void) {}

  get length(): number {
    return this.store.length;
  }

  entries(): Entry[] {
    return this.store.all();
  }

  async follow(): Promise<never> {
    for (;;) {
      const wasConnected = this.isConnected;
      this.isConnected = await this.poll().then(
        () => true,
        () => false,
      );
      const wasLoading = this.isLoading;
      this.isLoading = false;
      if (wasLoading || this.isConnected !== wasConnected) this.onChange();
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  }

  clear(): void {
    this.store.clear();
    // If this fails, so will the next poll, which says so.
    fetch('/api/items', { method: 'DELETE' }).catch(() => {});
  }

  private async poll(): Promise<void> {
    const response = await fetch(`/api/items?after=${this.lastId}`);
    const { items, lastId, generation, maxItems } = (await response.json()) as ItemsReply;
    if (generation !== this.generation) {
      const isComplete = !this.lastId;
      this.generation = generation;
      this.store = new EntryStore(maxItems);
      this.lastId = 0;
      this.onChange();
      if (!isComplete) return this.poll();
    }
    this.lastId = lastId;
    for (const item of items) this.store.add(item);
    if (items.length) this.onChange();
  }
}
