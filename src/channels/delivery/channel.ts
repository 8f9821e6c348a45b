import { flushAtProcessExit } from '#server-only';
import { DiagnosticCode } from '../../core/enums.js';
import { describeError } from '../../core/observers/diagnostics.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { type IDeliveryStats, Ledger } from '../../core/pipeline/ledger.js';
import { doPerf } from '../../core/observers/perf/do-perf.js';
import { Plugin } from '../../core/plugins/plugin.js';
import type { IChannelControls } from '../../core/plugins/types.js';
import { ExitPhase } from '../../platform/exit-phase.js';
import { listen } from '../../platform/guard.js';
import { onRestore } from '../../platform/lifecycle.js';
import { fold } from '../../platform/fold.js';
import { Delivery } from './delivery.js';
import { purgeStorage } from './text-storage.js';
import type { Destination, Parcel } from './types.js';

/** A plugin that encodes items and delivers them. A subclass supplies the protocol; all else is shared. */
export abstract class Channel extends Plugin implements IChannelControls {
  /** @internal */
  ledger!: Ledger;
  private deliveries: Delivery[] = [];
  private phase?: ExitPhase;

  /** Holds items instead of sending them. */
  pause(): void {
    for (const delivery of this.deliveries) delivery.isPaused = true;
  }

  resume(): void {
    for (const delivery of this.deliveries) delivery.isPaused = false;
    this.refresh();
  }

  /** Sends all that is held. `done` hears, after the replies, whether all was delivered. */
  flush(_isAsync?: boolean, done?: (complete?: boolean) => void, reason?: number): boolean {
    const flushed = this.deliveries.map(
      (delivery) => new Promise((resolve) => delivery.flush(resolve, reason)),
    );
    Promise.all(flushed)
      .then((results) => done?.(results.indexOf(false) < 0))
      .catch(this.core?.parts.diagnostics.reportCallback);
    return true;
  }

  /** Does now what is done when the page is hidden. */
  onunloadFlush(): void {
    for (const delivery of this.deliveries) delivery.exit(false, true, true);
  }

  /** Hears of added and removed plugins, one of which may be a store. */
  update(): void {
    this.refresh();
  }

  addStats(total: IDeliveryStats): void {
    this.ledger?.addTo(
      total,
      fold(this.deliveries, (sum, delivery) => sum + delivery.outbox.held, 0),
    );
  }

  /** @internal The destinations of this channel. */
  protected abstract destinations(): Destination[];

  /** @internal Encodes an item. It may throw to refuse it. */
  protected abstract encode(item: ITelemetryItem): Parcel[];

  /** @internal The place of an item's destination in `destinations()`, if there are several. */
  protected destinationOf?(item: ITelemetryItem): number;

  /** @internal */
  protected override start(): void {
    const { connector, consent, diagnostics, observers, settings } = this.parts;
    this.ledger = new Ledger(observers, this.identifier);
    this.phase = new ExitPhase(
      (event) =>
        flushAtProcessExit && event === 'beforeExit'
          ? flushAtProcessExit(this.deliveries, diagnostics.report)
          : this.handleExit(),
      diagnostics.report,
    );
    this.deliveries = this.destinations().map((destination) => new Delivery(this, destination));
    // This is never stopped: what an unloaded channel has stored must go too.
    consent.onDeny(() => {
      for (const delivery of this.deliveries) delivery.outbox.forget();
      purgeStorage(this);
      this.refresh();
    });
    this.untilTeardown(
      this.phase.stop,
      onRestore(() => this.deliveries.forEach((delivery) => delivery.restore()), diagnostics.report),
      listen(
        globalThis,
        'online',
        () => this.deliveries.forEach((delivery) => delivery.retryNow()),
        diagnostics.report,
      ),
      connector.onConnect(() => this.refresh()),
      settings.watch(() => this.followConfig()),
      (state) => {
        for (const delivery of this.deliveries) delivery.stop(state?.isAsync === false);
      },
    );
  }

  /** @internal */
  override process(item: ITelemetryItem): void {
    // A plugin or an initializer may have denied consent since the item passed the intake.
    if (this.parts.consent.isDenied) return this.ledger.refuse([item], 'ConsentDenied');
    if (this.setting('disableTelemetry')) return this.ledger.refuse([item], 'KillSwitch');
    let parcels: Parcel[];
    try {
      parcels = this.parts.observers.getPerfMgr() ? this.encodeMeasured(item) : this.encode(item);
    } catch (error) {
      this.parts.diagnostics.warn(
        DiagnosticCode.InvalidArgument,
        `An item was dropped: ${describeError(error)}`,
      );
      return this.ledger.refuse([item], 'InvalidEvent');
    }
    for (const parcel of parcels) this.deliveries[this.destinationOf?.(item) ?? 0].add(parcel);
    if (this.phase?.exit) this.phase.afterListener(() => this.handleExit());
  }

  /** Apart, because even making these callbacks would show in the cost of an item. */
  private encodeMeasured(item: ITelemetryItem): Parcel[] {
    return doPerf(
      this.parts.observers,
      () => this.identifier + ':encode',
      () => this.encode(item),
      () => ({ item }),
    );
  }

  private followConfig(): void {
    // Reading these makes the watcher run again when they change, whichever path `refresh` takes this time.
    for (const key of ['maxBatchInterval', 'maxBatchSizeInBytes', 'disableTelemetry'] as const)
      this.setting(key);
    void this.parts.consent.state;
    this.refresh();
  }

  private refresh(): void {
    for (const delivery of this.deliveries) delivery.refresh();
  }

  private handleExit(): void {
    if (!this.phase?.exit || !this.isInitialized()) return;
    const { event, mayReturn } = this.phase.exit;
    const isOff = this.setting('disableFlushOnUnload') ?? this.setting('disableFlushOnBeforeUnload');
    const maySend = !isOff && (this.setting('disablePageUnloadEvents') ?? []).indexOf(event) < 0;
    for (const delivery of this.deliveries) delivery.exit(event === 'pagehide', maySend, mayReturn);
  }
}
