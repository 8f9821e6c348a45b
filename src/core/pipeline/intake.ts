import { isoTime } from '../../platform/times.js';
import { isObject } from '../../platform/values.js';
import type { Needs } from '../parts.js';
import { DiagnosticCode, type DiscardReasonName } from '../enums.js';
import type { ITelemetryItem } from './item.js';
import { type IDeliveryStats, Ledger } from './ledger.js';
import type { INotifiedItem } from '../observers/notifications.js';

/** A plugin or an initializer that tracks for every item it sees would otherwise never return. */
const MAX_NESTING = 8;

/** The door of the pipeline. It stamps each item, and holds it until the core is loaded and may send. */
export class Intake {
  private readonly ledger: Ledger;
  private waiting: ITelemetryItem[] = [];
  private nesting = 0;

  constructor(
    private readonly parts: Needs<
      'settings' | 'diagnostics' | 'lifetime' | 'consent' | 'connector' | 'observers' | 'tracing' | 'sink'
    >,
    private readonly isOpen: () => boolean,
    private readonly forward: (item: ITelemetryItem) => void,
  ) {
    this.ledger = new Ledger(parts.observers);
    parts.consent.onDeny(() => this.release());
  }

  get isEmpty(): boolean {
    return !this.waiting.length;
  }

  add(item: INotifiedItem): void {
    const { settings, diagnostics, consent, tracing } = this.parts;
    if (!isObject(item))
      return diagnostics.warn(DiagnosticCode.InvalidArgument, 'track() needs a telemetry item.');
    // A getter in the config changes its answer without notice.
    consent.look();
    item.sequence = ++consent.lastSequence;
    item.time ??= isoTime(Date.now());
    item.ver ??= '4.0';
    item.tags ??= [];
    item.data ??= {};
    item.resource ??= settings.values.resource;
    (item.ext ??= {}).trace ??= tracing.traceOfItem();
    this.admit(item);
  }

  private admit(item: ITelemetryItem): void {
    const refusal = this.refusal();
    if (refusal) this.drop([item], refusal);
    else if (this.mayPass()) this.pass(item);
    else if (this.waiting.length < this.parts.settings.get('initInMemoMaxSize')) this.waiting.push(item);
    else
      this.refuse(
        item,
        'QueueFull',
        'More items than initInMemoMaxSize wait for loading, a connection or consent.',
      );
  }

  /** Lets waiting items through, or drops them, if their turn has come. */
  release(): void {
    const refusal = this.refusal();
    if (refusal) this.drop(this.waiting.splice(0), refusal);
    // An initializer may take consent back, so each item asks again.
    else if (this.mayPass()) for (const item of this.waiting.splice(0)) this.admit(item);
  }

  drop(items: ITelemetryItem[], reason: DiscardReasonName): void {
    for (const item of items as INotifiedItem[]) item.isDropped = true;
    this.ledger.refuse(items, reason);
  }

  /** The figures of all that has not reached a channel. */
  stats(): IDeliveryStats {
    const held = this.waiting.length + (this.parts.sink.reserve?.count() ?? 0);
    const total = { tracked: held, sent: 0, held: 0, dropped: {} };
    this.ledger.addTo(total, held);
    return total;
  }

  /** Why items may neither pass nor wait, if that is so. */
  private refusal(): DiscardReasonName | undefined {
    if (this.parts.consent.isDenied) return 'ConsentDenied';
    return this.parts.lifetime.isUnloaded ? 'Unloaded' : undefined;
  }

  private mayPass(): boolean {
    return this.parts.consent.isGranted && this.isOpen();
  }

  private pass(item: ITelemetryItem): void {
    if (this.nesting >= MAX_NESTING) {
      return this.refuse(
        item,
        'RateLimited',
        `Tracking an item led to tracking another, ${MAX_NESTING} levels deep.`,
      );
    }
    item.iKey ||= this.parts.connector.connection?.instrumentationKey;
    this.nesting++;
    try {
      this.forward(item);
    } finally {
      this.nesting--;
    }
  }

  private refuse(item: ITelemetryItem, reason: DiscardReasonName, why: string): void {
    this.parts.diagnostics.warn(DiagnosticCode.LimitReached, why);
    this.drop([item], reason);
  }
}
