import { describeError } from '../../core/observers/diagnostics.js';
import { DiagnosticCode, type DiscardReasonName } from '../../core/enums.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt, ignore } from '../../platform/guard.js';
import { isHidden } from '../../platform/lifecycle.js';
import { within } from '../../platform/timers.js';
import { byValue, countThatFit, fromStored } from '../delivery/parcel.js';
import { reportDamage } from '../delivery/text-storage.js';
import type { DeliveryHost, Parcel, ParcelStore, Saved, StoreAddress } from '../delivery/types.js';
import type { ParcelRecord } from './database.js';
import { Journal } from './journal.js';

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
  /** The parcels that have a copy, oldest first. Failures are apart, to be evicted last. */
  private readonly copies = { ordinary: new Set<Parcel>(), failures: new Set<Parcel>() };
  private readonly evicted = new WeakSet<Parcel>();
  private bytes = 0;

  constructor(
    private readonly address: StoreAddress,
    private readonly fallback: ParcelStore | undefined,
    private readonly host: DeliveryHost,
    private readonly caps: Caps,
  ) {}

  hold(parcels: Parcel[]): void {
    if (!this.isDurable || !parcels.length) return;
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

  save(parcels: Parcel[], isLeaving?: boolean): Saved {
    const hasCopy = (parcel: Parcel): boolean => this.setOf(parcel).has(parcel);
    const unwritten = byValue(
      parcels.filter((parcel) => hasCopy(parcel) && this.journal!.isUnwritten(parcel)),
    );
    const noted = this.isDurable ? countThatFit(unwritten, MAX_NOTE_BYTES) : 0;
    // A page that lives on will soon write to the database what a note has no room for.
    if (isLeaving || !this.isDurable) {
      this.release(unwritten.slice(noted));
      if (noted && !this.journal!.note(false)) this.release(unwritten);
    } else if (noted === unwritten.length && (parcels.length || isHidden())) {
      this.journal?.showAlive().catch(ignore);
      this.journal?.note(false);
    }

    const kept = parcels.filter(hasCopy);
    // What the caps have turned away is not to be stored elsewhere instead.
    const overCap = parcels.filter((parcel) => this.evicted.has(parcel));
    const homeless = parcels.filter((parcel) => !hasCopy(parcel) && !this.evicted.has(parcel));
    if (isLeaving) {
      this.journal?.close(!this.journal.note(true));
      this.reset();
    }
    const elsewhere = this.fallback?.save(homeless, isLeaving) ?? { kept: [], rest: homeless };
    return { kept: kept.concat(elsewhere.kept), rest: overCap.concat(elsewhere.rest) };
  }

  take(receive: (parcels: Parcel[]) => void, done: () => void): void {
    const fromFallback = new Promise<void>((resolve) => {
      const keep = (parcels: Parcel[]): void => {
        this.hold(parcels);
        receive(parcels);
      };
      if (this.fallback) this.fallback.take(keep, resolve);
      else resolve();
    });
    void Promise.all([fromFallback, this.isDurable && this.claim(receive)]).then(() =>
      attempt(this.host.parts.diagnostics.report, done),
    );
  }

  clear(): void {
    this.journal?.erase();
    this.reset();
    this.fallback?.clear();
  }

  /** Settles when the database has answered, or has taken too long. A late answer is still received. */
  private claim(receive: (parcels: Parcel[]) => void): Promise<void> {
    const journal = this.openJournal();
    const claimed = journal
      .claim(() => reportDamage(this.host))
      .then((records) => {
        if (!journal.isClosed) receive(this.adopt(records, journal));
      });
    return within(CLAIM_TIMEOUT_MS, claimed, undefined, (error) => journal.isClosed || this.giveUp(error));
  }

  private openJournal(): Journal {
    return (this.journal ??= new Journal(this.address, this.host.parts.consent, (error) =>
      this.giveUp(error),
    ));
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
      this.host.ledger.refuse(dropped, reason);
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

  private reset(): void {
    this.journal = undefined;
    this.copies.ordinary.clear();
    this.copies.failures.clear();
    this.bytes = 0;
  }

  private giveUp(error: unknown): void {
    this.isDurable = false;
    this.host.parts.diagnostics.warn(
      DiagnosticCode.StorageFailed,
      `OfflineStore cannot use IndexedDB, so telemetry is held in memory: ${describeError(error)}`,
    );
  }
}
