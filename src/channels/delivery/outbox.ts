import { DiagnosticCode, type DiscardReasonName, SendRequestReason } from '../../core/enums.js';
import { doPerf } from '../../core/observers/perf/do-perf.js';
import { isOffline } from '../../platform/globals.js';
import { fold } from '../../platform/fold.js';
import { isServer } from '../../platform/host.js';
import { Backoff } from './backoff.js';
import { Courier } from './courier.js';
import { Depot } from './depot.js';
import { bytesOf, MAX_AGE_MS, PACKING_BYTES } from './parcel.js';
import { ParcelQueue } from './queue.js';
import { Flushes } from './schedule.js';
import { Shipment } from './shipment.js';
import type { Transport } from './transports.js';
import type { DeliveryHost, Destination, Parcel, Reply } from './types.js';
import { judge } from './verdict.js';

/** What an outbox needs from whoever says when its parcels move. @local */
export interface Dispatcher {
  maySend(): boolean;
  /** Whether parcels may be taken over from storage. */
  mayTake(): boolean;
  /** A request has ended, and its parcels have moved on. */
  onSettled(): void;
}

/** A CORS policy refuses without a status. On a server, no status only means that the network failed. */
function mayRefuseGzip({ status }: Reply): boolean {
  return status ? status === 400 || status === 415 : !isServer();
}

/**
 * Has custody of the parcels of one destination. Each that the ledger counts as held is in exactly one of
 * `queue`, `shipments` and `parked`. While the page lives, memory owns them and storage has only copies.
 */
export class Outbox {
  readonly queue = new ParcelQueue();
  shipments: Shipment[] = [];
  /** Given up to storage, for whichever page comes next. That may be this one, from the back/forward cache. */
  private parked: Parcel[] = [];
  readonly backoff = new Backoff();
  readonly flushes = new Flushes();
  readonly courier: Courier;
  readonly depot: Depot;
  /** Halved each time the endpoint finds a batch too large. */
  acceptedBytes = Infinity;
  lastTurn = 0;
  hasCopy = false;
  /** How many searches of a store are under way. */
  searches = 0;

  constructor(
    private readonly host: DeliveryHost,
    private readonly destination: Destination,
    private readonly dispatcher: Dispatcher,
  ) {
    this.courier = new Courier(host, destination);
    this.depot = new Depot(host, destination, () => dispatcher.mayTake());
  }

  get held(): number {
    return this.all().length;
  }

  all(): Parcel[] {
    return this.inFlight(() => true).concat(this.queue.parcels, this.parked);
  }

  add(parcel: Parcel): void {
    this.host.ledger.admit(1);
    parcel.turn = ++this.lastTurn;
    this.queue.push(parcel);
    this.depot.store?.hold?.([parcel]);
    this.enforceLimits();
  }

  ship(parcels: Parcel[], transports: Transport[], reason: number, mayKeepAlive: boolean): void {
    const { host, dispatcher } = this;
    const { observers } = host.parts;
    const isExit = reason === SendRequestReason.Unload;
    const shipment: Shipment = new Shipment(
      host,
      parcels,
      isExit,
      () => dispatcher.maySend(),
      (reply) => this.settle(shipment, reply),
    );
    this.shipments.push(shipment);
    observers.getNotifyMgr().eventsSendRequest?.(reason, !isExit);
    doPerf(
      observers,
      () => host.identifier + ':send',
      () => this.courier.send(shipment, transports, mayKeepAlive),
      () => ({ items: parcels.length }),
    );
  }

  /** Stops waiting for a request. One that outlives the page counts as sent; another goes back in the queue. */
  abandon(shipment: Shipment): void {
    shipment.abandon();
    this.shipments = this.shipments.filter((other) => other !== shipment);
    if (shipment.outlivesPage) this.host.ledger.recordSent(shipment.parcels);
    else this.requeue(shipment, shipment.parcels);
  }

  /** Follows the config to another store, if it names one, and says so. */
  chooseStore(): boolean {
    const isNew = this.depot.choose();
    if (isNew) this.depot.store?.hold?.(this.endangered());
    return isNew;
  }

  /** Stores a copy of all that would be lost with the page. Without consent it only removes the last one. */
  copy(isWanted: boolean): void {
    const { store } = this.depot;
    // A copy of what will be delivered anyway would be sent a second time by the next page. It goes
    // before anything is written, since the browser may end the page between two writes.
    if (isWanted) store?.release?.(this.inFlight((shipment) => shipment.outlivesPage));
    const parcels = isWanted && this.host.parts.consent.isGranted ? this.endangered() : [];
    this.hasCopy = parcels.length > 0;
    store?.save(parcels);
  }

  /** Gives the queue up to storage, as far as it fits and consent allows. */
  park(): void {
    const { queue } = this;
    const { store } = this.depot;
    if (!this.host.parts.consent.isGranted) return store?.clear();
    if (!store) return;
    const parcels = queue.take();
    // This tells the next page that the endpoint may still be failing.
    if (this.backoff.isFailing) for (const parcel of parcels) parcel.attempts ||= 1;
    store.release?.(this.inFlight(() => true));
    const { kept, rest } = store.save(parcels, true);
    this.parked = this.parked.concat(kept);
    queue.putBack(rest);
  }

  /** Queues what waits in storage: the parcels of pages that are gone, and any that this one parked. */
  unpark(onProgress: () => void): void {
    const { store } = this.depot;
    this.receive(this.destination.inherit?.() ?? []);
    if (!store) return;
    this.searches++;
    store.take(
      (parcels) => {
        this.receive(parcels);
        // An answer that comes after the search was given up must get the delivery going again.
        if (!this.searches) onProgress();
      },
      () => {
        this.searches--;
        // While this page was in the back/forward cache, another has taken these, or the app has deleted them.
        if (this.dispatcher.mayTake()) this.drop(this.parked.splice(0), 'Unloaded');
        onProgress();
      },
    );
  }

  /** Consent has been denied. */
  forget(): void {
    this.drop(this.queue.take().concat(this.parked.splice(0)), 'ConsentDenied');
    this.depot.store?.clear();
    for (const shipment of this.shipments) shipment.revoke();
  }

  drop(parcels: Parcel[], reason: DiscardReasonName, status?: number): void {
    this.depot.store?.release?.(parcels);
    for (const { turn } of parcels) this.flushes.noteLoss(turn);
    this.host.ledger.recordDropped(parcels, reason, status);
  }

  private inFlight(counts: (shipment: Shipment) => boolean | undefined): Parcel[] {
    return fold(this.shipments.filter(counts), (all, { parcels }) => all.concat(parcels), [] as Parcel[]);
  }

  /** What would be lost if the page ended now. */
  private endangered(): Parcel[] {
    return this.inFlight((shipment) => !shipment.outlivesPage && !shipment.isRevoked).concat(
      this.queue.parcels,
    );
  }

  private receive(found: Parcel[]): void {
    // One that this page parked is the same item, not a new one.
    const parkedBodies = this.parked.map(({ body }) => body);
    for (const parcel of found) {
      const index = parkedBodies.indexOf(parcel.body);
      if (index >= 0) {
        parkedBodies.splice(index, 1);
        const [own] = this.parked.splice(index, 1);
        parcel.sequence = own.sequence;
        parcel.turn = own.turn;
      } else this.host.ledger.admit(1);
      this.backoff.isFailing ||= parcel.attempts > 0;
    }
    const oldest = Date.now() - MAX_AGE_MS;
    this.queue.putBack(found.filter(({ time }) => time >= oldest));
    this.drop(
      found.filter(({ time }) => time < oldest),
      'Expired',
    );
    this.enforceLimits();
  }

  private settle(shipment: Shipment, reply?: Reply): void {
    const { parcels } = shipment;
    this.shipments = this.shipments.filter((other) => other !== shipment);
    if (!reply) {
      this.requeue(shipment, parcels);
    } else if (reply.status === 413 && parcels.length > 1) {
      this.acceptedBytes = bytesOf(parcels) / 2 + PACKING_BYTES;
      this.requeue(shipment, parcels, reply.status);
    } else if (shipment.isCompressed && mayRefuseGzip(reply)) {
      this.courier.gzipFailed = true;
      this.requeue(shipment, parcels, reply.status);
    } else {
      this.followVerdict(shipment, reply);
    }
    this.dispatcher.onSettled();
  }

  private followVerdict(shipment: Shipment, reply: Reply): void {
    const { host, backoff } = this;
    const { store } = this.depot;
    // Only time uses up retries: neither a flush that ends a wait early, nor a reload, which knows of no wait.
    const isFree = ({ attempts }: Parcel): boolean =>
      (!reply.status && isOffline()) ||
      store?.isDurable ||
      backoff.isEarly ||
      (attempts > 0 && !backoff.failures);
    const { sent, retry, retryStatus, dropped } = judge(
      host,
      this.destination,
      shipment.parcels,
      reply,
      isFree,
    );
    if (retry.length || dropped.some(({ reason }) => reason === 'RetriesExhausted'))
      backoff.fail(reply.retryAfter);
    else backoff.succeed();
    store?.release?.(sent);
    host.ledger.recordSent(sent);
    for (const group of dropped) this.drop(group.parcels, group.reason, group.status);
    // A durable store counts no attempts, but its copies must tell the next page of the failure.
    if (store?.isDurable) for (const parcel of retry) parcel.attempts ||= 1;
    if (retry.length) this.requeue(shipment, retry, retryStatus);
  }

  /** `status` is that of the failure, if there was one. */
  private requeue({ isRevoked }: Shipment, parcels: Parcel[], status?: number): void {
    if (isRevoked) return this.drop(parcels, 'ConsentDenied');
    this.queue.putBack(parcels);
    this.depot.store?.hold?.(parcels);
    if (status !== undefined) this.host.ledger.recordRetry(parcels, status);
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
