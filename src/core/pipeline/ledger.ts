import type { Observers } from '../observers/observers.js';
import { type DiscardReasonName, EventsDiscardedReason } from '../enums.js';
import type { INotifiedItem } from '../observers/notifications.js';

/** What became of the items so far. `tracked` is always `sent` plus `held` plus all of `dropped`. */
export interface IDeliveryStats {
  /** Includes items that an earlier page left in storage. */
  tracked: number;
  sent: number;
  /** Queued, in flight, or in storage. */
  held: number;
  dropped: { [reason in DiscardReasonName]?: number };
}

type Counted = Pick<INotifiedItem, 'name' | 'baseType' | 'sequence'>;

/** Counts what becomes of items and tells the listeners, in one step so that the two always agree. */
export class Ledger {
  tracked = 0;
  sent = 0;
  readonly dropped: IDeliveryStats['dropped'] = {};

  constructor(
    private readonly observers: Observers,
    private readonly channel?: string,
  ) {}

  recordSent(items: Counted[]): void {
    this.sent += items.length;
    if (items.length) this.observers.getNotifyMgr().eventsSent?.(this.summarize(items));
  }

  recordRetry(items: Counted[], status: number): void {
    this.observers.getNotifyMgr().eventsRetry?.(this.summarize(items), status);
  }

  recordDropped(items: Counted[], reason: DiscardReasonName, status?: number): void {
    if (!items.length) return;
    this.dropped[reason] = (this.dropped[reason] ?? 0) + items.length;
    this.observers
      .getNotifyMgr()
      .eventsDiscarded?.(this.summarize(items), EventsDiscardedReason[reason], status);
  }

  /** Adds this ledger, whose owner holds `held` items, to `total`. */
  addTo(total: IDeliveryStats, held: number): void {
    total.tracked += this.tracked;
    total.sent += this.sent;
    total.held += held;
    for (const reason of Object.keys(this.dropped) as DiscardReasonName[]) {
      total.dropped[reason] = (total.dropped[reason] ?? 0) + this.dropped[reason]!;
    }
  }

  private summarize(items: Counted[]): INotifiedItem[] {
    return items.map(({ name, baseType, sequence }) => ({ name, baseType, sequence, channel: this.channel }));
  }
}
