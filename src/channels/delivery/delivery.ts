import { DiagnosticCode, type DiscardReasonName, SendRequestReason } from '../../core/enums.js';
import { doPerf } from '../../core/perf/do-perf.js';
import { optionalGlobal } from '../../platform/globals.js';
import { ignore, type Stop } from '../../platform/guard.js';
import { isHidden } from '../../platform/lifecycle.js';
import { afterThisTask, startTimer } from '../../platform/timers.js';
import { backoffMs, retryAfterMs } from './backoff.js';
import { Courier, keepaliveRoom, PACKING_BYTES, type Shipment } from './courier.js';
import { Depot } from './depot.js';
import { MAX_AGE_MS } from './parcel.js';
import { ParcelQueue } from './queue.js';
import { supportsKeepalive, type Transport, viaBeacon } from './transports.js';
import type { DeliveryHost, Destination, Parcel, Reply } from './types.js';
import { judge } from './verdict.js';

/**
 * A page sends batches of at most this size, with keepalive, so that leaving never cuts one off and leaves
 * its fate unknown. The rest of the 64 KiB budget stays free for the app and for the exit.
 */
const PAGE_BATCH_BYTES = 48000;

function isOffline(): boolean {
  return optionalGlobal('navigator')?.onLine === false;
}

/**
 * Gets parcels to one destination: it batches, retries, and hands over or stores at exit. One request is
 * in flight at a time. Every parcel ends as sent or dropped in the ledger, or is still held.
 */
export class Delivery {
  isPaused = false;
  /** Requests in a row that have failed. */
  failures = 0;
  private readonly queue = new ParcelQueue();
  private readonly courier: Courier;
  private readonly depot: Depot;
  private shipments: Shipment[] = [];
  private flushes: ((complete: boolean) => void)[] = [];
  private stopBatchTimer?: Stop;
  private stopBackoff?: Stop;
  /** Whether the endpoint set the present wait, which a flush then must not cut short. */
  private wasToldToWait = false;
  private storeIsUnread = false;
  private isLeaving = false;
  private isStopped = false;
  /** Halved each time the endpoint finds a batch too large. */
  private acceptedBytes = supportsKeepalive() ? PAGE_BATCH_BYTES : Infinity;

  constructor(
    private readonly host: DeliveryHost,
    private readonly destination: Destination,
  ) {
    this.courier = new Courier(host, destination);
    this.depot = new Depot(host, destination);
  }

  get held(): number {
    return this.shipments.reduce(
      (sum, { parcels }) => sum + parcels.length,
      this.queue.length + this.depot.parked,
    );
  }

  add(parcel: Parcel): void {
    this.host.ledger.tracked++;
    this.queue.push(parcel);
    this.depot.store?.hold?.([parcel]);
    this.enforceLimits();
    if (!this.stopBatchTimer || this.queue.bytes >= this.batchBytes())
      this.pump(SendRequestReason.MaxBatchSize);
  }

  /** Catches up with the config, the connection and the set of plugins. */
  refresh(): void {
    const { setting } = this.host;
    const refusal =
      setting('consent') === 'denied' ? 'ConsentDenied' : setting('disableTelemetry') && 'KillSwitch';
    if (this.depot.choose()) this.storeIsUnread = true;
    if (refusal) this.drop(this.queue.take(), refusal);
    if (refusal === 'ConsentDenied') this.purge();
    this.stopBatchTimer?.();
    this.stopBatchTimer = undefined;
    this.pump();
  }

  /** Sends all that is held now. `done` hears whether all of it has left. */
  flush(done: (complete: boolean) => void, reason?: number): void {
    this.flushes.push(done);
    this.queue.due = this.queue.length;
    this.retryNow(reason);
  }

  /** Ends a wait between attempts, unless the endpoint asked for it. */
  retryNow(reason?: number): void {
    if (!this.wasToldToWait) this.endBackoff();
    this.pump(reason);
  }

  /** The page is hidden or, with `isLeaving`, is being left. Sends what may outlive it and stores the rest. */
  exit(isLeaving: boolean, maySend: boolean, mayReturn: boolean): void {
    const { host } = this;
    this.isLeaving ||= isLeaving;
    if (host.setting('consent') !== 'granted') return;
    if (this.isLeaving)
      for (const shipment of this.shipments) if (!shipment.outlivesPage) this.recall(shipment);

    const isHealthy = maySend && this.maySend() && !this.failures && !isOffline();
    if (isHealthy) this.handOver();
    this.park();
    if (!this.isLeaving) return this.pump();

    // A request that the browser refuses fails at once. Any later outcome is beyond this page's knowledge.
    afterThisTask(() => {
      for (const shipment of this.shipments.splice(0)) {
        shipment.abandon();
        host.ledger.recordSent(shipment.parcels);
      }
      if (!mayReturn) this.lastResort(isHealthy);
      host.core.getNotifyMgr().deliverPending?.();
    }, host.core.report);
  }

  /** The page is back from the back/forward cache. */
  restore(): void {
    this.isLeaving = false;
    this.storeIsUnread = true;
    this.pump();
  }

  /** Ends the delivery. Requests in flight finish. With `sendAll`, so does all that is queued. */
  stop(sendAll: boolean): void {
    while (sendAll && this.queue.length && this.maySend() && !this.failures)
      this.shipBatch(SendRequestReason.SdkUnload);
    this.isStopped = true;
    this.stopBatchTimer?.();
    this.endBackoff();
    this.shelve();
    this.depot.close();
    this.settleFlushes();
  }

  private maySend(): boolean {
    const { setting } = this.host;
    return (
      !this.isPaused &&
      setting('consent') === 'granted' &&
      !setting('disableTelemetry') &&
      !!this.destination.url()
    );
  }

  private batchBytes(): number {
    return Math.min(this.host.setting('maxBatchSizeInBytes'), this.acceptedBytes) - PACKING_BYTES;
  }

  /** Takes the next step: sends a batch that is due, or arranges to wake when one will be. */
  private pump(reason: number = SendRequestReason.NormalSchedule): void {
    const { queue, depot, host } = this;
    if (this.isLeaving || this.isStopped) return this.settleFlushes();
    if (this.shipments.length) return;
    if (this.stopBackoff || !this.maySend()) return this.settleFlushes();

    if (this.storeIsUnread || depot.parked) {
      this.storeIsUnread = false;
      return depot.take(
        (parcels) => this.takeBack(parcels),
        () => this.pump(reason),
      );
    }
    if (queue.due || (queue.length && queue.bytes >= this.batchBytes())) return this.shipBatch(reason);

    if (!depot.isTaking) this.settleFlushes();
    if (queue.length) {
      this.stopBatchTimer ??= startTimer(
        () => this.sendQueued(),
        host.setting('maxBatchInterval'),
        host.core.report,
      );
    }
  }

  private sendQueued(): void {
    this.stopBatchTimer = undefined;
    this.queue.due = this.queue.length;
    this.pump();
  }

  private takeBack(parcels: Parcel[]): void {
    const oldest = Date.now() - MAX_AGE_MS;
    this.drop(
      parcels.filter((parcel) => parcel.time < oldest),
      'Expired',
    );
    this.queue.putBack(parcels.filter((parcel) => parcel.time >= oldest));
    this.enforceLimits();
  }

  private shipBatch(reason: number): void {
    const parcels = this.queue.take(this.batchBytes(), 1);
    // A request that may fail again must not outlive the page: nobody would be left to store it.
    this.ship(parcels, this.courier.transports(false), reason, !this.failures && !parcels[0].attempts);
  }

  private ship(parcels: Parcel[], transports: Transport[], reason: number, mayKeepAlive: boolean): void {
    const { core, identifier } = this.host;
    const isExit = reason === SendRequestReason.Unload;
    const shipment: Shipment = { parcels, abandon: ignore };
    this.shipments.push(shipment);
    if (!this.queue.length) {
      this.stopBatchTimer?.();
      this.stopBatchTimer = undefined;
    }
    core.getNotifyMgr().eventsSendRequest?.(reason, !isExit);
    doPerf(
      core,
      () => identifier + ':send',
      () =>
        this.courier.send(shipment, transports, isExit, mayKeepAlive, (reply) =>
          this.settle(shipment, reply),
        ),
      () => ({ items: parcels.length }),
    );
  }

  private settle(shipment: Shipment, reply: Reply): void {
    const { host, queue } = this;
    const { parcels } = shipment;
    this.shipments = this.shipments.filter((other) => other !== shipment);

    if (reply.status === 413 && parcels.length > 1) {
      this.acceptedBytes = parcels.reduce((sum, parcel) => sum + parcel.bytes, 0) / 2 + PACKING_BYTES;
      this.requeue(parcels, reply.status);
    } else if (shipment.isCompressed && [0, 400, 415].indexOf(reply.status) >= 0) {
      this.courier.gzipFailed = true;
      this.requeue(parcels, reply.status);
    } else {
      const isFree = (!reply.status && isOffline()) || !!this.depot.store?.isDurable;
      const { sent, retry, retryStatus, dropped } = judge(host, this.destination, parcels, reply, isFree);
      this.depot.store?.release?.(sent);
      host.ledger.recordSent(sent);
      for (const group of dropped) this.drop(group.parcels, group.reason, group.status);
      const hasFailed = retry.length > 0 || dropped[0]?.reason === 'RetriesExhausted';
      this.failures = hasFailed ? this.failures + 1 : 0;
      if (retry.length) this.requeue(retry, retryStatus);
      if (hasFailed && queue.length && !this.isStopped) this.backOff(retryAfterMs(reply.retryAfter));
      if (dropped.length) this.flushes = this.flushes.map((done) => () => done(false));
    }

    if (host.setting('consent') === 'denied') this.drop(queue.take(), 'ConsentDenied');
    if (this.isStopped) return this.shelve();
    if (this.isLeaving || (this.stopBackoff && isHidden())) this.park();
    this.pump();
  }

  private requeue(parcels: Parcel[], status: number): void {
    this.host.ledger.recordRetry(parcels, status);
    this.queue.putBack(parcels);
    this.depot.store?.hold?.(parcels);
  }

  private backOff(askedMs: number): void {
    if (this.wasToldToWait && !askedMs) return;
    this.endBackoff();
    this.wasToldToWait = askedMs > 0;
    const resume = (): void => {
      this.endBackoff();
      this.pump();
    };
    this.stopBackoff = startTimer(resume, askedMs || backoffMs(this.failures), this.host.core.report);
  }

  private endBackoff(): void {
    this.stopBackoff?.();
    this.stopBackoff = undefined;
    this.wasToldToWait = false;
  }

  /** Takes back a request that the end of the page would cut off. */
  private recall(shipment: Shipment): void {
    shipment.abandon();
    this.shipments = this.shipments.filter((other) => other !== shipment);
    this.queue.putBack(shipment.parcels);
  }

  /** Sends the most valuable parcels that fit in what is left of the keepalive budget. */
  private handOver(): void {
    const transports = this.courier.transports(true);
    if (!transports.length) return;
    this.queue.sortByValue();
    const parcels = this.queue.take(
      Math.min(keepaliveRoom(), this.acceptedBytes < PAGE_BATCH_BYTES ? this.acceptedBytes : Infinity) -
        PACKING_BYTES,
    );
    if (parcels.length) this.ship(parcels, transports, SendRequestReason.Unload, true);
  }

  private park(): void {
    if (this.host.setting('consent') !== 'granted') return;
    const parcels = this.queue.take();
    // This tells the next page that the endpoint may still be failing.
    if (this.failures) for (const parcel of parcels) parcel.attempts ||= 1;
    this.queue.putBack(this.depot.park(parcels));
    // A copy of what is sure to be delivered would be sent a second time by the next page.
    const { store } = this.depot;
    for (const shipment of this.shipments)
      if (shipment.outlivesPage || this.isStopped) store?.release?.(shipment.parcels);
    store?.suspend?.(this.isLeaving || this.isStopped);
  }

  /** Nothing could send or store these. An ordinary request may still get out; the rest is lost. */
  private lastResort(isHealthy: boolean): void {
    const transports = this.courier.transports(false).filter((transport) => transport !== viaBeacon);
    if (isHealthy && this.queue.length && transports.length) {
      this.ship(
        this.queue.take(this.host.setting('maxBatchSizeInBytes'), 1),
        transports,
        SendRequestReason.Unload,
        false,
      );
    }
    this.drop(this.queue.take(), 'BeaconSendFailure');
  }

  private shelve(): void {
    this.park();
    this.drop(this.queue.take(), 'Unloaded');
  }

  private purge(): void {
    if (this.depot.parked) this.depot.take((parcels) => this.drop(parcels, 'ConsentDenied'), ignore);
    this.destination.inherit?.();
    this.depot.store?.purge();
  }

  private enforceLimits(): void {
    const { setting, core } = this.host;
    while (this.queue.length > setting('eventsLimitInMem') || this.queue.bytes > setting('bytesLimitInMem')) {
      core.warn(DiagnosticCode.LimitReached, 'The queue is full: see eventsLimitInMem and bytesLimitInMem.');
      if (!this.queue.length) return;
      this.drop([this.queue.evict()], 'QueueFull');
    }
  }

  private drop(parcels: Parcel[], reason: DiscardReasonName, status?: number): void {
    this.depot.store?.release?.(parcels);
    this.host.ledger.recordDropped(parcels, reason, status);
  }

  private settleFlushes(): void {
    for (const done of this.flushes.splice(0))
      done(!this.queue.due && !this.depot.parked && !this.shipments.length);
  }
}
