import { keysOf } from '../../platform/values.js';
import { type DiscardReasonName, EventsDiscardedReason } from '../enums.js';
import type { INotifiedItem } from '../observers/notifications.js';
import type { Observers } from '../observers/observers.js';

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

/**
 * An item is *held* from when it is admitted until it is *sent* or *dropped*, and those two are final, so no
 * counter ever falls. Counting and telling the listeners are one step, so that the two always agree.
 */
export class Ledger {
  private tracked = 0;
  private sent = 0;
  private readonly dropped: IDeliveryStats['dropped'] = {};

  constructor(
    private readonly observers: Observers,
    private readonly channel?: string,
  ) {}

  admit(count: number): void {
    this.tracked += count;
  }

  /** Counts items that are dropped before they were ever held. */
  refuse(items: Counted[], reason: DiscardReasonName): void {
    this.admit(items.length);
    this.recordDropped(items, reason);
  }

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

  /** Adds this ledger to `total`. Its owner counts what it really holds, so a lost item would show in the sum. */
  addTo(total: IDeliveryStats, held: number): void {
    total.tracked += this.tracked;
    total.sent += this.sent;
    total.held += held;
    for (const reason of keysOf(this.dropped) as DiscardReasonName[]) {
      total.dropped[reason] = (total.dropped[reason] ?? 0) + this.dropped[reason]!;
    }
  }

  private summarize(items: Counted[]): INotifiedItem[] {
    return items.map(({ name, baseType, sequence }) => ({ name, baseType, sequence, channel: this.channel }));
  }
}
