import { attempt, ignore, type Report } from '../../platform/guard.js';
import { Alarm } from '../../platform/timers.js';
import type { IDiagnostic } from './types.js';
import type { ITelemetryItem } from '../pipeline/item.js';
import type { IPerfEvent } from './perf/types.js';

/** An item as listeners see it. Once encoded, only these fields are kept. */
export interface INotifiedItem extends ITelemetryItem {
  /** @internal Set when it is dropped before it reaches a channel. */
  isDropped?: boolean;
  /** Numbers the items of one core in the order in which they were tracked. Absent for restored items. */
  sequence?: number;
  /** The identifier of the channel that this news is about, if the item reached one. */
  channel?: string;
}

/** Hears what becomes of items. Every method is optional. */
export interface INotificationListener {
  /** The endpoint accepted these items. */
  eventsSent?(items: INotifiedItem[]): void;
  /** These items will never be delivered. `reason` is an `EventsDiscardedReason`. */
  eventsDiscarded?(items: INotifiedItem[], reason: number, status?: number): void;
  /** These items failed and will be sent again. `status` is 0 if there was no reply. */
  eventsRetry?(items: INotifiedItem[], status: number): void;
  /** A channel is starting a request. */
  eventsSendRequest?(reason: number, isAsync?: boolean): void;
  /** A measured piece of code has finished. */
  perfEvent?(event: IPerfEvent): void;
  /** The SDK or a plugin has met a problem. */
  diagnostic?(diagnostic: IDiagnostic): void;
  /** The instance is being unloaded. */
  unload?(isAsync?: boolean): unknown;
}

/** Passes each notification on to all its listeners. */
export interface INotificationManager extends INotificationListener {
  listeners: INotificationListener[];
  /** Adds a listener. */
  addNotificationListener(listener: INotificationListener): void;
  /** Removes a listener. */
  removeNotificationListener(listener: INotificationListener): void;
  /** Delivers what waits for the next timer tick now, because that tick may never come. */
  deliverPending?(): void;
}

/** Tells listeners what happened, on the next timer tick so that they never run inside the app's calls. */
export class NotificationManager implements INotificationManager {
  listeners: INotificationListener[] = [];
  private pending: (() => void)[] = [];
  private readonly alarm = new Alarm();

  constructor(
    private readonly config: { perfEvtsSendAll?: boolean } = {},
    private readonly report: Report = ignore,
  ) {}

  addNotificationListener(listener: INotificationListener): void {
    if (listener) this.listeners.push(listener);
  }

  removeNotificationListener(listener: INotificationListener): void {
    this.listeners = this.listeners.filter((other) => other !== listener);
  }

  eventsSent(items: INotifiedItem[]): void {
    this.notify('eventsSent', [items]);
  }

  eventsDiscarded(items: INotifiedItem[], reason: number, status?: number): void {
    this.notify('eventsDiscarded', [items, reason, status]);
  }

  eventsRetry(items: INotifiedItem[], status: number): void {
    this.notify('eventsRetry', [items, status]);
  }

  eventsSendRequest(reason: number, isAsync?: boolean): void {
    this.notify('eventsSendRequest', [reason, isAsync], !isAsync);
  }

  perfEvent(event: IPerfEvent): void {
    if (this.config.perfEvtsSendAll || !event.isChildEvt()) this.notify('perfEvent', [event], !event.isAsync);
  }

  diagnostic(diagnostic: IDiagnostic): void {
    this.notify('diagnostic', [diagnostic]);
  }

  /** The listeners stay, to hear the fate of requests that are still in flight. */
  unload(isAsync?: boolean): void {
    this.notify('unload', [isAsync]);
    this.deliverPending();
  }

  deliverPending(): void {
    this.alarm.clear();
    for (const deliver of this.pending.splice(0)) deliver();
  }

  private notify(name: keyof INotificationListener, args: unknown[], atOnce?: boolean): void {
    for (const listener of this.listeners) {
      const method = listener[name] as ((...args: unknown[]) => void) | undefined;
      if (!method) continue;
      const deliver = (): void => attempt(this.report, () => method.apply(listener, args));
      if (atOnce) {
        deliver();
      } else {
        this.pending.push(deliver);
        this.alarm.set(() => this.deliverPending(), 0, this.report, true);
      }
    }
  }
}
