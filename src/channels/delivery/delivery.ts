import { CORE_DEFAULTS } from '../../core/config/defaults.js';
import { SendRequestReason } from '../../core/enums.js';
import { isOffline } from '../../platform/globals.js';
import { afterThisTask, listen, type Stop } from '../../platform/guard.js';
import { isHidden, isVisible } from '../../platform/lifecycle.js';
import { type Neighbour, registry } from '../../platform/registry.js';
import { Alarm } from '../../platform/timers.js';
import { fold } from '../../platform/fold.js';
import { exitRoom } from './keepalive.js';
import { type Dispatcher, Outbox } from './outbox.js';
import { bytesOf, PACKING_BYTES } from './parcel.js';
import { afterPageEvent, hasEnded, isStalled, nextState, State } from './schedule.js';
import { supportsKeepalive, viaBeacon } from './transports.js';
import type { DeliveryHost, Destination, Parcel } from './types.js';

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

/** Drives the outbox of one destination through the states of `schedule.ts`, and through the page's exit. @local */
export class Delivery implements Dispatcher, Neighbour {
  readonly outbox: Outbox;
  isPaused = false;
  private state: State = State.Idle;
  private readonly largestBatch = supportsKeepalive() ? PAGE_BATCH_BYTES : Infinity;
  private readonly sending = new Alarm();
  private readonly waking = new Alarm();
  /** `maxBatchInterval` as it stood at the last `refresh`. */
  private intervalMs?: number;
  private storeIsUnread = false;
  private isInBurst = false;
  private stopListening?: Stop;

  constructor(
    private readonly host: DeliveryHost,
    private readonly destination: Destination,
  ) {
    this.outbox = new Outbox(host, destination, this);
    registry().neighbours.push(this);
  }

  add(parcel: Parcel): void {
    const { outbox } = this;
    outbox.add(parcel);
    if (outbox.shipments.length || this.sending.isSet) return;
    const isFull = outbox.queue.bytes >= this.batchBytes() && !outbox.backoff.failures;
    // A request takes milliseconds to start. Where a user would notice that, it gets a task of its own.
    if (isFull && isVisible())
      this.sending.set(
        () => this.advance(SendRequestReason.MaxBatchSize),
        0,
        this.host.parts.diagnostics.report,
      );
    else if (isFull || !this.waking.isSet) this.advance(SendRequestReason.MaxBatchSize);
  }

  /** Catches up with the config, the connection and the set of plugins. */
  refresh(): void {
    const { outbox } = this;
    const { setting, parts } = this.host;
    if (this.state === State.Stopped) return;
    const isNewStore = outbox.chooseStore();
    const isOff = setting('disableTelemetry');
    this.storeIsUnread ||= isNewStore;
    if (isOff) outbox.drop(outbox.queue.take(), 'KillSwitch');
    if (outbox.hasCopy && (isOff || isNewStore)) outbox.copy(isHidden());
    if (parts.consent.isDenied) this.destination.inherit?.();
    // Starting the wait again for any other change would let frequent ones put a batch off for ever.
    if (setting('maxBatchInterval') !== this.intervalMs) this.waking.clear();
    this.intervalMs = setting('maxBatchInterval');
    this.advance();
  }

  /** Sends all that is held now. `done` hears whether all of that was delivered. */
  flush(done: (complete: boolean) => void, reason?: number): void {
    const { flushes, queue, lastTurn } = this.outbox;
    flushes.add(lastTurn, done);
    queue.due = queue.length;
    this.retryNow(reason);
  }

  /** Ends a wait between attempts, unless the endpoint asked for it. */
  retryNow(reason?: number): void {
    this.outbox.backoff.hurry();
    this.advance(reason);
  }

  /** The page is hidden or, with `isLeaving`, is being left. Sends what may outlive it and stores the rest. */
  exit(isLeaving: boolean, maySend: boolean, mayReturn: boolean): void {
    const { outbox } = this;
    const { diagnostics, observers } = this.host.parts;
    if (isLeaving) this.state = afterPageEvent(this.state, true);
    const hasLeft = hasEnded(this.state);
    if (hasLeft)
      for (const shipment of outbox.shipments) if (!shipment.outlivesPage) outbox.abandon(shipment);

    const isHealthy = maySend && this.isHealthy();
    if (isHealthy) this.handOver();
    if (!hasLeft) {
      this.advance();
      return outbox.copy(true);
    }
    outbox.park();
    const { lastTurn } = outbox;
    // A request that the browser refuses outright has failed by then. Later outcomes this page will never learn.
    afterThisTask(() => {
      for (const shipment of outbox.shipments) if (shipment.outlivesPage) outbox.abandon(shipment);
      // An item that has come meanwhile brings another exit, which can still send it with keepalive.
      if (!mayReturn && lastTurn === outbox.lastTurn) this.lastResort(isHealthy);
      this.advance();
      observers.getNotifyMgr().deliverPending?.();
    }, diagnostics.report);
  }

  /** The page is back from the back/forward cache. */
  restore(): void {
    this.state = afterPageEvent(this.state, false);
    this.searchStore();
  }

  searchStore(): void {
    this.storeIsUnread = true;
    this.advance();
  }

  /** Ends the delivery. Requests in flight finish. With `sendAll`, so does all that is queued. */
  stop(sendAll: boolean): void {
    const { queue, backoff, depot } = this.outbox;
    while (sendAll && queue.length && this.maySend() && !backoff.failures)
      this.shipBatch(SendRequestReason.SdkUnload);
    this.state = State.Stopped;
    this.sending.clear();
    depot.releaseKey();
    registry().neighbours = registry().neighbours.filter((neighbour) => neighbour !== this);
    // The channel no longer listens, but leaving would still cut a request off.
    const leave = (): void => this.exit(true, false, false);
    this.stopListening = listen(globalThis, 'pagehide', leave, this.host.parts.diagnostics.report);
    this.onSettled();
  }

  maySend(): boolean {
    const { setting, parts } = this.host;
    return (
      !this.isPaused && parts.consent.isGranted && !setting('disableTelemetry') && !!this.destination.url()
    );
  }

  mayTake(): boolean {
    const mayTake = !hasEnded(this.state) && this.maySend();
    // What a search has to leave in the store now, a later one must fetch.
    this.storeIsUnread ||= !mayTake;
    return mayTake;
  }

  onSettled(): void {
    const { outbox } = this;
    const isRunning = !hasEnded(this.state);
    if (!isRunning) outbox.park();
    if (this.state === State.Stopped) this.windUp();
    this.isInBurst ||= outbox.queue.bytes >= BURST_BATCH_BYTES;
    this.advance();
    // Only a hidden page can end without warning. In a visible one, keeping a copy up to date would be felt.
    if (isRunning && (outbox.hasCopy || outbox.backoff.failures)) outbox.copy(isHidden());
  }

  errorBytes(): number {
    const errors = this.outbox.queue.parcels.filter((parcel) => parcel.isFailure);
    return errors.length && this.isHealthy() ? bytesOf(errors) + errors.length + PACKING_BYTES : 0;
  }

  private isHealthy(): boolean {
    return this.maySend() && !this.outbox.backoff.isFailing && !isOffline();
  }

  /** After unloading, what could not be stored is lost, and what could is for another instance to send. */
  private windUp(): void {
    const { outbox } = this;
    outbox.drop(outbox.queue.take(), 'Unloaded');
    if (!outbox.shipments.length) this.stopListening?.();
    if (outbox.held) for (const neighbour of registry().neighbours) neighbour.searchStore();
  }

  private batchBytes(): number {
    const configured = this.host.setting('maxBatchSizeInBytes');
    // A size that the app has chosen always holds.
    const isLarge = this.isInBurst && configured === CORE_DEFAULTS.maxBatchSizeInBytes;
    const bytes = isLarge ? BURST_BATCH_BYTES : Math.min(configured, this.largestBatch);
    return Math.min(bytes, this.outbox.acceptedBytes) - PACKING_BYTES;
  }

  /** Moves to the state that the situation calls for, and does that state's work. */
  private advance(reason: number = SendRequestReason.NormalSchedule): void {
    const { outbox } = this;
    const { queue, backoff } = outbox;
    if (this.storeIsUnread && this.mayTake()) {
      this.storeIsUnread = false;
      outbox.unpark(() => {
        this.advance(reason);
        // What has been taken out of storage needs a copy again.
        if (isHidden() && !hasEnded(this.state)) outbox.copy(true);
      });
    }
    // A large request over a poor connection would only time out again.
    if (!outbox.shipments.length) this.isInBurst &&= !backoff.failures && queue.length > 0;
    const waitMs = backoff.remainingMs;
    const state = (this.state = nextState(this.state, {
      isInFlight: outbox.shipments.length > 0,
      maySend: this.maySend(),
      mustWait: waitMs > 0,
      hasQueued: queue.length > 0,
      isRipe: queue.due > 0 || queue.bytes >= this.batchBytes(),
    }));

    // The interval runs on through a pause.
    if (state !== State.Gathering && !(state === State.Blocked && queue.length)) this.waking.clear();
    if (state === State.Gathering)
      this.wakeAfter(this.isInBurst ? BURST_PAUSE_MS : this.host.setting('maxBatchInterval'));
    else if (state === State.Waiting) this.wakeAfter(waitMs);
    else if (state === State.Due) this.shipBatch(reason);
    this.settleFlushes();
  }

  private wakeAfter(delayMs: number): void {
    const { queue } = this.outbox;
    const wake = (): void => {
      this.isInBurst = false;
      queue.due = queue.length;
      this.advance();
    };
    this.waking.set(wake, delayMs, this.host.parts.diagnostics.report);
  }

  private shipBatch(reason: number): void {
    const { outbox } = this;
    const parcels = outbox.queue.take(this.batchBytes(), 1);
    // A request that may well fail again must not outlive the page: nobody would be left to store it.
    const mayKeepAlive = !outbox.backoff.isFailing && !parcels[0].attempts;
    outbox.ship(parcels, outbox.courier.transports(false), reason, mayKeepAlive);
  }

  /** Sends the most valuable parcels that fit in the keepalive budget. The rest follow if the page lives on. */
  private handOver(): void {
    const { outbox } = this;
    const { queue } = outbox;
    const transports = outbox.courier.transports(true);
    queue.due = queue.length;
    if (!transports.length) return;
    queue.sortByValue();
    const parcels = queue.take(Math.min(exitRoom(this.errorBytes()), outbox.acceptedBytes) - PACKING_BYTES);
    if (parcels.length) outbox.ship(parcels, transports, SendRequestReason.Unload, true);
  }

  /** Nothing could send or store what is still queued. An ordinary request may yet get out; the rest is lost. */
  private lastResort(isHealthy: boolean): void {
    const { outbox } = this;
    const { queue } = outbox;
    const transports = outbox.courier.transports(false).filter((transport) => transport !== viaBeacon);
    if (isHealthy && queue.length && transports.length)
      outbox.ship(queue.take(this.batchBytes(), 1), transports, SendRequestReason.Unload, false);
    outbox.drop(queue.take(), 'BeaconSendFailure');
  }

  private settleFlushes(): void {
    const { outbox } = this;
    const mustEnd = isStalled(this.state);
    // What a search of the store may yet find was there before any flush.
    if (outbox.flushes.isEmpty || (outbox.searches && !mustEnd)) return;
    outbox.flushes.settle(
      fold(outbox.all(), (oldest, { turn }) => Math.min(oldest, turn), Infinity),
      mustEnd,
    );
  }
}
