import { DiagnosticCode, type DiscardReasonName, SendRequestReason } from '../../core/enums.js';
import { doPerf } from '../../core/observers/perf/do-perf.js';
import { isOffline } from '../../platform/globals.js';
import { ignore } from '../../platform/guard.js';
import { Backoff } from './backoff.js';
import { Courier, PACKING_BYTES, type Shipment } from './courier.js';
import { Depot } from './depot.js';
import { MAX_AGE_MS } from './parcel.js';
import { ParcelQueue } from './queue.js';
import type { Transport } from './transports.js';
import type { DeliveryHost, Destination, Parcel, Reply } from './types.js';
import { judge } from './verdict.js';

/**
 * Holds the parcels of one destination, and moves them between the queue, the network and the store. Each
 * ends as sent or dropped in the ledger, or is still held. When they move is for a subclass to say.
 */
export abstract class Outbox {
  readonly backoff = new Backoff();
  protected readonly queue = new ParcelQueue();
  protected readonly courier: Courier;
  protected readonly depot: Depot;
  protected shipments: Shipment[] = [];
  /** Halved each time the endpoint finds a batch too large. */
  protected acceptedBytes = Infinity;

  constructor(
    protected readonly host: DeliveryHost,
    protected readonly destination: Destination,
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
  }

  /** A request has ended, and its parcels have moved on. */
  protected abstract onSettled(hasDropped: boolean): void;

  protected ship(parcels: Parcel[], transports: Transport[], reason: number, mayKeepAlive: boolean): void {
    const { parts, identifier } = this.host;
    const isExit = reason === SendRequestReason.Unload;
    const shipment: Shipment = { parcels, abandon: ignore };
    this.shipments.push(shipment);
    parts.observers.getNotifyMgr().eventsSendRequest?.(reason, !isExit);
    doPerf(
      parts.observers,
      () => identifier + ':send',
      () =>
        this.courier.send(shipment, transports, isExit, mayKeepAlive, (reply) =>
          this.settle(shipment, reply),
        ),
      () => ({ items: parcels.length }),
    );
  }

  /** Stops waiting for a request. One that outlives the page counts as sent; another goes back in the queue. */
  protected abandon(shipment: Shipment): void {
    shipment.abandon();
    this.shipments = this.shipments.filter((other) => other !== shipment);
    if (shipment.outlivesPage) this.host.ledger.recordSent(shipment.parcels);
    else this.queue.putBack(shipment.parcels);
  }

  /** Moves the queue into the store, as far as it fits. With `isFinal`, this page will not take it back. */
  protected park(isFinal: boolean): void {
    if (this.host.parts.consent.state !== 'granted') return;
    const { queue, depot } = this;
    const parcels = queue.take();
    // This tells the next page that the endpoint may still be failing.
    if (this.backoff.failures) for (const parcel of parcels) parcel.attempts ||= 1;
    // A copy of what will be delivered anyway would be sent a second time by the next page. It goes
    // before anything is written, since the browser may end the page between two writes.
    for (const shipment of this.shipments)
      if (shipment.outlivesPage || isFinal) depot.store?.release?.(shipment.parcels);
    queue.putBack(depot.park(parcels));
    depot.store?.suspend?.(isFinal);
  }

  /** Queues what waits in the store. */
  protected unpark(done: () => void): void {
    this.depot.take((parcels) => {
      const oldest = Date.now() - MAX_AGE_MS;
      this.drop(
        parcels.filter((parcel) => parcel.time < oldest),
        'Expired',
      );
      this.queue.putBack(parcels.filter((parcel) => parcel.time >= oldest));
      this.enforceLimits();
    }, done);
  }

  protected purge(): void {
    if (this.depot.parked) this.depot.take((parcels) => this.drop(parcels, 'ConsentDenied'), ignore);
    this.destination.inherit?.();
    this.depot.store?.purge();
  }

  protected drop(parcels: Parcel[], reason: DiscardReasonName, status?: number): void {
    this.depot.store?.release?.(parcels);
    this.host.ledger.recordDropped(parcels, reason, status);
  }

  private settle(shipment: Shipment, reply: Reply): void {
    const { host, depot } = this;
    const { parcels } = shipment;
    let hasDropped = false;
    this.shipments = this.shipments.filter((other) => other !== shipment);

    if (reply.status === 413 && parcels.length > 1) {
      this.acceptedBytes = parcels.reduce((sum, parcel) => sum + parcel.bytes, 0) / 2 + PACKING_BYTES;
      this.requeue(parcels, reply.status);
    } else if (shipment.isCompressed && [0, 400, 415].indexOf(reply.status) >= 0) {
      this.courier.gzipFailed = true;
      this.requeue(parcels, reply.status);
    } else {
      const isFree = (!reply.status && isOffline()) || !!depot.store?.isDurable;
      const { sent, retry, retryStatus, dropped } = judge(host, this.destination, parcels, reply, isFree);
      depot.store?.release?.(sent);
      host.ledger.recordSent(sent);
      for (const group of dropped) this.drop(group.parcels, group.reason, group.status);
      if (retry.length) this.requeue(retry, retryStatus);
      if (retry.length || dropped.some(({ reason }) => reason === 'RetriesExhausted'))
        this.backoff.fail(reply.retryAfter);
      else this.backoff.succeed();
      hasDropped = dropped.length > 0;
    }
    this.onSettled(hasDropped);
  }

  private requeue(parcels: Parcel[], status: number): void {
    if (this.host.parts.consent.state === 'denied') return this.drop(parcels, 'ConsentDenied');
    this.host.ledger.recordRetry(parcels, status);
    this.queue.putBack(parcels);
    this.depot.store?.hold?.(parcels);
  }

  private enforceLimits(): void {
    const { queue } = this;
    const { setting, parts } = this.host;
    while (
      queue.length &&
      (queue.length > setting('eventsLimitInMem') || queue.bytes > setting('bytesLimitInMem'))
    ) {
      parts.diagnostics.warn(
        DiagnosticCode.LimitReached,
        'The queue is full: see eventsLimitInMem and bytesLimitInMem.',
      );
      this.drop([queue.evict()], 'QueueFull');
    }
  }
}
