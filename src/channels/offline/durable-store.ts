import { describeError } from '../../core/observers/diagnostics.js';
import { DiagnosticCode, type DiscardReasonName } from '../../core/enums.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt, ignore } from '../../platform/guard.js';
import { within } from '../../platform/timers.js';
import { byValue, countThatFit, fromStored } from '../delivery/parcel.js';
import { reportDamage } from '../delivery/session-store.js';
import type { DeliveryHost, Parcel, ParcelStore } from '../delivery/types.js';
import { deleteDatabase, type ParcelRecord } from './database.js';
import { Journal } from './journal.js';
import { removeAllNotes } from './notes.js';

export interface Caps {
  maxBytes: number;
  maxAgeMs: number;
}

/** A fifth of the usual quota of localStorage, so that the app keeps room. */
const MAX_NOTE_BYTES = 1e6;

/** A database that does not answer must not hold up a flush. */
const CLAIM_TIMEOUT_MS = 5000;

/** Keeps a copy of every parcel that a delivery holds, within the caps. If storage fails, `fallback` takes over. */
export class DurableStore implements ParcelStore {
  isDurable = !!optionalGlobal('indexedDB');
  private journal?: Journal;
  private hasClaimed = false;
  /** The parcels that have a copy, oldest first. Failures are apart, to be evicted last. */
  private readonly copies = { ordinary: new Set<Parcel>(), failures: new Set<Parcel>() };
  private readonly evicted = new WeakSet<Parcel>();
  private bytes = 0;
  /** Parked while the page is hidden. They stay in memory too, since it is likely to go on. */
  private parked: Parcel[] = [];

  constructor(
    private readonly key: string,
    private readonly fallback: ParcelStore | undefined,
    private readonly host: DeliveryHost,
    private readonly caps: Caps,
  ) {}

  hold(parcels: Parcel[]): void {
    if (!this.isDurable || this.host.parts.consent.state !== 'granted') return;
    for (const parcel of parcels) {
      if (this.evicted.has(parcel)) continue;
      this.count(parcel);
      this.openJournal().put(parcel);
    }
    const { ordinary, failures } = this.copies;
    // An evicted parcel loses only its copy. The delivery still has it in memory.
    while (this.bytes > this.caps.maxBytes) {
      const [oldest] = ordinary.size ? ordinary : failures;
      this.evicted.add(oldest);
      this.release([oldest]);
    }
  }

  release(parcels: Parcel[]): void {
    for (const parcel of parcels) {
      if (this.setOf(parcel).delete(parcel)) this.bytes -= parcel.bytes;
      this.journal?.delete(parcel);
    }
  }

  park(parcels: Parcel[]): Parcel[] {
    const hasCopy = (parcel: Parcel): boolean => this.setOf(parcel).has(parcel);
    const unwritten = byValue(
      parcels.filter((parcel) => hasCopy(parcel) && this.journal!.isUnwritten(parcel)),
    );
    const noted = this.isDurable ? countThatFit(unwritten, MAX_NOTE_BYTES) : 0;
    this.release(unwritten.slice(noted));
    if (noted && !this.journal!.note(false)) this.release(unwritten);

    this.parked = this.parked.concat(parcels.filter(hasCopy));
    const rest = parcels.filter((parcel) => !hasCopy(parcel));
    // What the caps have turned away is not to be stored elsewhere instead.
    const isOverCap = (parcel: Parcel): boolean => this.evicted.has(parcel);
    const homeless = rest.filter((parcel) => !isOverCap(parcel));
    return rest.filter(isOverCap).concat((homeless.length && this.fallback?.park(homeless)) || homeless);
  }

  take(receive: (parcels: Parcel[]) => void, done: () => void): void {
    receive(this.parked.splice(0));
    this.fallback?.take((parcels) => {
      this.hold(parcels);
      receive(parcels);
    }, ignore);
    if (this.hasClaimed || !this.isDurable) return done();

    this.hasClaimed = true;
    const journal = this.openJournal();
    let isLate = false;
    const claimed = journal
      .claim(() => reportDamage(this.host))
      .then((records) => {
        if (journal.isClosed) return;
        receive(this.adopt(records, journal));
        if (isLate) done();
      });
    void within(CLAIM_TIMEOUT_MS, claimed, undefined, (error) => journal.isClosed || this.giveUp(error)).then(
      () => {
        isLate = true;
        attempt(this.host.parts.diagnostics.report, done);
      },
    );
  }

  suspend(isLeaving: boolean): void {
    const isNoted = this.journal?.note(isLeaving);
    if (isLeaving) this.reset(!isNoted);
  }

  purge(): void {
    this.reset();
    this.fallback?.purge();
    removeAllNotes();
    attempt(ignore, deleteDatabase);
  }

  private openJournal(): Journal {
    return (this.journal ??= new Journal(this.key, (error) => this.giveUp(error)));
  }

  private setOf(parcel: Parcel): Set<Parcel> {
    return parcel.isFailure ? this.copies.failures : this.copies.ordinary;
  }

  private count(parcel: Parcel): void {
    if (!this.setOf(parcel).has(parcel)) this.bytes += parcel.bytes;
    this.setOf(parcel).add(parcel);
  }

  /** The parcels of claimed records, less those that are damaged or beyond the caps. */
  private adopt(records: ParcelRecord[], journal: Journal): Parcel[] {
    const parcels = records.flatMap((record) => {
      const parcel = fromStored(record);
      if (parcel) journal.adopt(parcel, record.id);
      else {
        journal.deleteRecord(record.id);
        reportDamage(this.host);
      }
      return parcel ?? [];
    });
    const drop = (dropped: Parcel[], reason: DiscardReasonName): void => {
      this.release(dropped);
      this.host.ledger.tracked += dropped.length;
      this.host.ledger.recordDropped(dropped, reason);
    };
    const oldest = Date.now() - this.caps.maxAgeMs;
    drop(
      parcels.filter(({ time }) => time < oldest),
      'Expired',
    );

    const ranked = byValue(parcels.filter(({ time }) => time >= oldest).sort((a, b) => b.time - a.time));
    drop(ranked.splice(countThatFit(ranked, this.caps.maxBytes - this.bytes)), 'QueueFull');
    const kept = new Set(ranked);
    const inOrder = parcels.filter((parcel) => kept.has(parcel)).sort((a, b) => a.time - b.time);
    for (const parcel of inOrder) this.count(parcel);
    return inOrder;
  }

  private reset(mustWrite?: boolean): void {
    this.journal?.close(mustWrite);
    this.journal = undefined;
    this.hasClaimed = false;
    this.copies.ordinary.clear();
    this.copies.failures.clear();
    this.bytes = 0;
    this.parked = [];
  }

  private giveUp(error: unknown): void {
    this.isDurable = false;
    this.host.parts.diagnostics.warn(
      DiagnosticCode.StorageFailed,
      `OfflineStore cannot use IndexedDB, so telemetry is held in memory: ${describeError(error)}`,
    );
  }
}
