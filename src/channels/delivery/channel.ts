import { DiagnosticCode } from '../../core/enums.js';
import { describeError } from '../../core/diagnostics.js';
import type { ITelemetryItem } from '../../core/item.js';
import { type IDeliveryStats, Ledger } from '../../core/ledger.js';
import { doPerf } from '../../core/perf/do-perf.js';
import { Plugin } from '../../core/plugin.js';
import type { IChannelControls } from '../../core/plugin-types.js';
import { ignore, listen, type Stop } from '../../platform/guard.js';
import { type ExitEvent, onExit, onRestore } from '../../platform/lifecycle.js';
import { afterThisTask, startTimer } from '../../platform/timers.js';
import { Delivery } from './delivery.js';
import type { Destination, Parcel } from './types.js';

/** A Node process that has run out of work stays for this many failed requests. */
const ATTEMPTS_AT_PROCESS_EXIT = 3;

/** A plugin that encodes items and delivers them. A subclass supplies the protocol; all else is shared. */
export abstract class Channel extends Plugin implements IChannelControls {
  /** @internal */
  ledger!: Ledger;
  private deliveries: Delivery[] = [];
  /** Set while exit listeners may still track, so that what they track is treated like the rest. */
  private exit?: { event: ExitEvent; mayReturn: boolean };
  private exitIsQueued = false;
  private stopExitTimer?: Stop;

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
      .catch(this.core?.reportCallback);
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
      this.deliveries.reduce((sum, delivery) => sum + delivery.held, 0),
    );
  }

  /** @internal The destinations of this channel.  */
  protected abstract destinations(): Destination[];

  /** @internal Encodes an item. It may throw to refuse it. */
  protected abstract encode(item: ITelemetryItem): Parcel[];

  /** @internal The place of an item's destination in `destinations()`, if there are several. */
  protected destinationOf?(item: ITelemetryItem): number;

  /** @internal */
  protected override start(): void {
    const { core } = this;
    this.ledger = new Ledger(core, this.identifier);
    this.exit = undefined;
    this.deliveries = this.destinations().map((destination) => new Delivery(this, destination));
    this.untilTeardown(
      onExit((event, mayReturn) => this.onExit(event, mayReturn), core.report),
      onRestore(() => this.onRestore(), core.report),
      listen(
        globalThis,
        'online',
        () => this.deliveries.forEach((delivery) => delivery.retryNow()),
        core.report,
      ),
      core.onConnect(() => this.refresh()),
      core.onCfgChange(() => this.followConfig()).rm,
      (state) => {
        this.stopExitTimer?.();
        for (const delivery of this.deliveries) delivery.stop(state?.isAsync === false);
      },
    );
  }

  /** @internal */
  override process(item: ITelemetryItem): void {
    if (this.setting('disableTelemetry')) return this.refuse(item, 'KillSwitch');
    let parcels: Parcel[];
    try {
      parcels = doPerf(
        this.core,
        () => this.identifier + ':encode',
        () => this.encode(item),
        () => ({ item }),
      );
    } catch (error) {
      this.core.warn(DiagnosticCode.InvalidArgument, `An item was dropped: ${describeError(error)}`);
      return this.refuse(item, 'InvalidEvent');
    }
    for (const parcel of parcels) this.deliveries[this.destinationOf?.(item) ?? 0].add(parcel);

    if (this.exit && !this.exitIsQueued) {
      this.exitIsQueued = true;
      afterThisTask(() => this.handleExit(), this.core.report);
    }
  }

  private refuse(item: ITelemetryItem, reason: 'KillSwitch' | 'InvalidEvent'): void {
    this.ledger.tracked++;
    this.ledger.recordDropped([item], reason);
  }

  private followConfig(): void {
    // Reading these makes the watcher run again when they change, whichever path `refresh` takes this time.
    for (const key of ['maxBatchInterval', 'maxBatchSizeInBytes', 'disableTelemetry'] as const)
      this.setting(key);
    this.refresh();
  }

  private refresh(): void {
    for (const delivery of this.deliveries) delivery.refresh();
  }

  private onExit(event: ExitEvent, mayReturn: boolean): void {
    if (event === 'beforeExit') return this.beforeProcessExit();
    if (this.exit?.event !== 'pagehide') this.exit = { event, mayReturn };
    this.stopExitTimer?.();
    if (this.exit.event !== 'pagehide')
      this.stopExitTimer = startTimer(() => (this.exit = undefined), 0, this.core.report);
    this.handleExit();
  }

  private handleExit(): void {
    this.exitIsQueued = false;
    if (!this.exit || !this.isInitialized()) return;
    const { event, mayReturn } = this.exit;
    const isOff = this.setting('disableFlushOnUnload') ?? this.setting('disableFlushOnBeforeUnload');
    const maySend = !isOff && (this.setting('disablePageUnloadEvents') ?? []).indexOf(event) < 0;
    for (const delivery of this.deliveries) delivery.exit(event === 'pagehide', maySend, mayReturn);
  }

  private onRestore(): void {
    this.exit = undefined;
    for (const delivery of this.deliveries) delivery.restore();
  }

  private beforeProcessExit(): void {
    // Other listeners of this event may track a last time.
    afterThisTask(() => {
      for (const delivery of this.deliveries) {
        if (delivery.held && delivery.backoff.failures < ATTEMPTS_AT_PROCESS_EXIT) delivery.flush(ignore);
      }
    }, this.core.report);
  }
}
