import { CORE_DEFAULTS } from '../../core/config/defaults.js';
import { SendRequestReason } from '../../core/enums.js';
import { isOffline } from '../../platform/globals.js';
import { isHidden, isVisible } from '../../platform/lifecycle.js';
import { afterThisTask, Alarm } from '../../platform/timers.js';
import { keepaliveRoom, PACKING_BYTES } from './courier.js';
import { Outbox } from './outbox.js';
import { supportsKeepalive, viaBeacon } from './transports.js';
import type { Parcel } from './types.js';

/**
 * A page sends batches of at most this size, with keepalive, so that leaving never cuts one off and leaves
 * its fate unknown. The rest of the 64 KiB budget stays free for the app and for the exit.
 */
const PAGE_BATCH_BYTES = 48000;

/**
 * Each request costs the page about a millisecond, however small. If this much waits when one has been
 * answered, small batches are not keeping up, and requests of this size take over until the burst has passed.
 */
const BURST_BATCH_BYTES = 500000;

/** A burst has passed when this long goes by without a full batch. */
const BURST_PAUSE_MS = 200;

/** Decides when parcels leave: in batches, one request at a time, after a wait if the last one failed, and at exit. */
export class Delivery extends Outbox {
  isPaused = false;
  private readonly largestBatch = supportsKeepalive() ? PAGE_BATCH_BYTES : Infinity;
  private flushes: ((complete: boolean) => void)[] = [];
  private readonly sending = new Alarm();
  private readonly waking = new Alarm();
  /** `maxBatchInterval` as it stood at the last `refresh`. */
  private intervalMs?: number;
  private storeIsUnread = false;
  private isInBurst = false;
  private isLeaving = false;
  private isStopped = false;

  override add(parcel: Parcel): void {
    super.add(parcel);
    if (this.shipments.length || this.sending.isSet) return;
    const isFull = this.queue.bytes >= this.batchBytes() && !this.backoff.failures;
    // A request takes milliseconds to start. Where a user would notice that, it gets a task of its own.
    if (isFull && isVisible())
      this.sending.set(
        () => this.pump(SendRequestReason.MaxBatchSize),
        0,
        this.host.parts.diagnostics.report,
      );
    else if (isFull || !this.waking.isSet) this.pump(SendRequestReason.MaxBatchSize);
  }

  /** Catches up with the config, the connection and the set of plugins. */
  refresh(): void {
    const { setting } = this.host;
    const refusal =
      this.host.parts.consent.state === 'denied'
        ? 'ConsentDenied'
        : setting('disableTelemetry') && 'KillSwitch';
    if (this.depot.choose()) this.storeIsUnread = true;
    if (refusal) this.drop(this.queue.take(), refusal);
    if (refusal === 'ConsentDenied') this.purge();
    // Starting the wait again for any other change would let frequent ones put a batch off for ever.
    if (refusal || setting('maxBatchInterval') !== this.intervalMs) this.waking.clear();
    this.intervalMs = setting('maxBatchInterval');
    this.pump();
  }

  /** Sends all that is held now. `done` hears whether all of it was delivered. */
  flush(done: (complete: boolean) => void, reason?: number): void {
    this.flushes.push(done);
    this.queue.due = this.queue.length;
    this.retryNow(reason);
  }

  /** Ends a wait between attempts, unless the endpoint asked for it. */
  retryNow(reason?: number): void {
    this.backoff.skip();
    this.pump(reason);
  }

  /** The page is hidden or, with `isLeaving`, is being left. Sends what may outlive it and stores the rest. */
  exit(isLeaving: boolean, maySend: boolean, mayReturn: boolean): void {
    const { parts } = this.host;
    this.isLeaving ||= isLeaving;
    if (this.isLeaving) this.shipments.forEach((shipment) => shipment.outlivesPage || this.abandon(shipment));

    const isHealthy = maySend && this.maySend() && !this.backoff.failures && !isOffline();
    if (isHealthy) this.handOver();
    this.park(this.isLeaving);
    if (!this.isLeaving) return this.pump();

    // A request that the browser refuses outright has failed by then. Later outcomes this page will never learn.
    afterThisTask(() => {
      this.shipments.forEach((shipment) => shipment.outlivesPage && this.abandon(shipment));
      if (!mayReturn) this.lastResort(isHealthy);
      parts.observers.getNotifyMgr().deliverPending?.();
    }, parts.diagnostics.report);
  }

  /** The page is back from the back/forward cache. */
  restore(): void {
    this.isLeaving = false;
    this.storeIsUnread = true;
    this.pump();
  }

  /** Ends the delivery. Requests in flight finish. With `sendAll`, so does all that is queued. */
  stop(sendAll: boolean): void {
    while (sendAll && this.queue.length && this.maySend() && !this.backoff.failures)
      this.shipBatch(SendRequestReason.SdkUnload);
    this.isStopped = true;
    this.sending.clear();
    this.waking.clear();
    this.onSettled(false);
    this.depot.close();
  }

  protected onSettled(hasDropped: boolean): void {
    const isFinal = this.isLeaving || this.isStopped;
    if (hasDropped) this.flushes = this.flushes.map((done) => () => done(false));
    if (isFinal || (this.backoff.failures && isHidden())) this.park(isFinal);
    if (this.isStopped) this.drop(this.queue.take(), 'Unloaded');
    this.isInBurst ||= this.queue.bytes >= BURST_BATCH_BYTES;
    this.pump();
  }

  private maySend(): boolean {
    const { setting } = this.host;
    return (
      !this.isPaused &&
      this.host.parts.consent.state === 'granted' &&
      !setting('disableTelemetry') &&
      !!this.destination.url()
    );
  }

  private batchBytes(): number {
    const configured = this.host.setting('maxBatchSizeInBytes');
    // A size that the app has chosen always holds.
    const isLarge = this.isInBurst && configured === CORE_DEFAULTS.maxBatchSizeInBytes;
    const bytes = isLarge ? BURST_BATCH_BYTES : Math.min(configured, this.largestBatch);
    return Math.min(bytes, this.acceptedBytes) - PACKING_BYTES;
  }

  /** Takes the next step: sends a batch that is due, or arranges to wake when one will be. */
  private pump(reason: number = SendRequestReason.NormalSchedule): void {
    const { queue, depot } = this;
    if (this.isLeaving || this.isStopped) return this.settleFlushes();
    if (this.shipments.length) return;
    if (!this.maySend()) return this.settleFlushes();

    // A large request over a poor connection would only time out again.
    this.isInBurst &&= !this.backoff.failures && queue.length > 0;
    const waitMs = this.backoff.remainingMs;
    if (waitMs) {
      this.waking.clear();
      if (this.held) this.wakeAfter(waitMs);
      this.settleFlushes();
    } else if (this.storeIsUnread || depot.parked) {
      this.storeIsUnread = false;
      this.unpark(() => this.pump(reason));
    } else if (queue.due || (queue.length && queue.bytes >= this.batchBytes())) {
      this.shipBatch(reason);
    } else {
      if (queue.length)
        this.wakeAfter(this.isInBurst ? BURST_PAUSE_MS : this.host.setting('maxBatchInterval'));
      else this.waking.clear();
      if (!depot.isTaking) this.settleFlushes();
    }
  }

  private wakeAfter(delayMs: number): void {
    const wake = (): void => {
      this.isInBurst = false;
      this.queue.due = this.queue.length;
      this.pump();
    };
    this.waking.set(wake, delayMs, this.host.parts.diagnostics.report);
  }

  private shipBatch(reason: number): void {
    const parcels = this.queue.take(this.batchBytes(), 1);
    // A request that may well fail again must not outlive the page: nobody would be left to store it.
    const mayKeepAlive = !this.backoff.failures && !parcels[0].attempts;
    this.waking.clear();
    this.ship(parcels, this.courier.transports(false), reason, mayKeepAlive);
  }

  /** Sends the most valuable parcels that fit in what is left of the keepalive budget. */
  private handOver(): void {
    const transports = this.courier.transports(true);
    if (!transports.length) return;
    this.queue.sortByValue();
    const parcels = this.queue.take(Math.min(keepaliveRoom(), this.acceptedBytes) - PACKING_BYTES);
    if (parcels.length) this.ship(parcels, transports, SendRequestReason.Unload, true);
  }

  /** Nothing could send or store what is still queued. An ordinary request may yet get out; the rest is lost. */
  private lastResort(isHealthy: boolean): void {
    const transports = this.courier.transports(false).filter((transport) => transport !== viaBeacon);
    if (isHealthy && this.queue.length && transports.length) {
      this.ship(this.queue.take(this.batchBytes(), 1), transports, SendRequestReason.Unload, false);
    }
    this.drop(this.queue.take(), 'BeaconSendFailure');
  }

  private settleFlushes(): void {
    for (const done of this.flushes.splice(0))
      done(!this.queue.due && !this.depot.parked && !this.shipments.length);
  }
}
