import type { ConsentGate, ConsentMark } from '../../core/pipeline/consent.js';
import { ignore, type Report, type Stop } from '../../platform/guard.js';
import { newSpanId } from '../../platform/ids.js';
import { Alarm } from '../../platform/timers.js';
import { announce } from '../delivery/ownership.js';
import { toStored } from '../delivery/parcel.js';
import type { Parcel, StoreAddress } from '../delivery/types.js';
import { claim } from './claim.js';
import { completionOf, openDatabase, type ParcelRecord, RECORDS } from './database.js';
import { prepareNotes, removeNote, writeNote } from './notes.js';

/** Changes are gathered for this long. It is what a killed browser can lose. */
const WRITE_DELAY_MS = 250;

/** The stored copies of the parcels that one page holds for one destination. It ends when the page is left. */
export class Journal {
  isClosed = false;
  private readonly owner = newSpanId();
  private readonly ids = new Map<Parcel, string>();
  /** What the database has not confirmed, by id. A change without a parcel deletes. */
  private readonly changes = new Map<string, { parcel?: Parcel; isWriting?: boolean; mayExist: boolean }>();
  private count = 0;
  private hasNote = false;
  private announced?: Promise<void>;
  private opening?: Promise<IDBDatabase>;
  private readonly begun: ConsentMark;
  private stopAnnouncing: Stop = ignore;
  private readonly alarm = new Alarm();

  constructor(
    private readonly address: StoreAddress,
    private readonly consent: ConsentGate,
    private readonly onFailure: Report,
  ) {
    this.begun = consent.mark();
    prepareNotes();
  }

  /** Stores a copy, or brings it up to date. */
  put(parcel: Parcel): void {
    const known = this.ids.get(parcel);
    // Ids sort in the order of tracking, which is how the database gives records back.
    const id = known ?? `${this.owner}.${String(this.count++).padStart(9, '0')}`;
    this.ids.set(parcel, id);
    this.changes.set(id, { parcel, mayExist: this.changes.get(id)?.mayExist ?? !!known });
    this.writeSoon();
  }

  delete(parcel: Parcel): void {
    const id = this.ids.get(parcel);
    if (!id) return;
    this.ids.delete(parcel);
    if (this.changes.get(id)?.mayExist === false) this.changes.delete(id);
    else this.deleteRecord(id);
    this.writeSoon();
  }

  /** Notes that the database has `parcel` under `id` already. */
  adopt(parcel: Parcel, id: string): void {
    this.ids.set(parcel, id);
  }

  deleteRecord(id: string): void {
    this.changes.set(id, { mayExist: true });
    this.writeSoon();
  }

  /** Whether the latest copy has yet to reach the database. */
  isUnwritten(parcel: Parcel): boolean {
    return this.changes.has(this.ids.get(parcel)!);
  }

  /** Takes over what pages that are gone have left. */
  async claim(onDamage: () => void): Promise<ParcelRecord[]> {
    const mayTake = (): boolean => !this.isClosed && this.address.mayTake();
    const database = await this.open(mayTake);
    return database ? claim(database, { ...this.address, mayTake }, this.owner, onDamage) : [];
  }

  /** Notes, synchronously, what the database has not confirmed. Says whether that is safe now. */
  note(hasLeft: boolean): boolean {
    const { owner } = this;
    const { key } = this.address;
    if (!this.changes.size && !(hasLeft && this.ids.size)) {
      this.dropNote();
      return true;
    }
    if (!this.mayWrite()) return false;
    const changes = [...this.changes];
    const records = changes.flatMap(([id, { parcel }]) => (parcel ? [this.recordOf(id, parcel)] : []));
    const forget = changes.filter(([, { parcel }]) => !parcel).map(([id]) => id);
    this.hasNote = true;
    return writeNote({ version: 1, owner, key, savedAt: Date.now(), hasLeft, records, forget });
  }

  /** Hands all copies to whichever page comes next. With `mustWrite`, the database hears of the last changes. */
  close(mustWrite?: boolean): void {
    const disconnect = (): void => void this.opening?.then((database) => database.close(), ignore);
    this.alarm.clear();
    this.isClosed = true;
    this.stopAnnouncing();
    if (mustWrite && this.changes.size) void this.write(true).then(disconnect);
    else disconnect();
  }

  /** Deletes all of this page's copies, and closes. */
  erase(): void {
    for (const parcel of [...this.ids.keys()]) this.delete(parcel);
    if (!this.note(true)) this.dropNote();
    this.close(true);
  }

  /** Takes the lock. That comes before any write of a page that lives on: a record whose owner has none is up for taking. */
  showAlive(): Promise<void> {
    return (this.announced ??= new Promise((resolve, reject) => {
      if (this.isClosed) resolve();
      else this.stopAnnouncing = announce(this.owner, (error) => (error ? reject(error) : resolve()));
    }));
  }

  /** Undefined unless `isWanted` holds after every wait. Opening the database creates it, which is a write too. */
  private async open(isWanted: () => boolean): Promise<IDBDatabase | undefined> {
    await this.showAlive();
    if (!isWanted()) return undefined;
    const opening = (this.opening ??= openDatabase(() => this.startAfresh()));
    const database = await opening;
    if (opening !== this.opening) return this.open(isWanted);
    return isWanted() ? database : undefined;
  }

  private mayWrite(): boolean {
    return this.consent.isGranted && this.consent.holdsSince(this.begun);
  }

  /** The database has been deleted under us. The copies are written again with the next change, or noted at exit. */
  private startAfresh(): void {
    this.opening = undefined;
    for (const [parcel, id] of this.ids) this.changes.set(id, { parcel, mayExist: true });
  }

  private recordOf(id: string, parcel: Parcel): ParcelRecord {
    return { ...toStored(parcel), id, owner: this.owner, key: this.address.key, savedAt: Date.now() };
  }

  private dropNote(): void {
    if (this.hasNote) removeNote(this.owner);
    this.hasNote = false;
  }

  private writeSoon(): void {
    if (!this.isClosed) this.alarm.set(() => void this.write(), WRITE_DELAY_MS, this.onFailure);
  }

  private async write(isLast?: boolean): Promise<void> {
    // Without consent it may still delete, from a database that is open already.
    const isWanted = (): boolean =>
      (!this.isClosed || !!isLast) &&
      (this.mayWrite() || (!!this.opening && this.consent.holdsSince(this.begun)));
    try {
      const database = await this.open(isWanted);
      if (!database || !isWanted()) return;
      const mayPut = this.mayWrite();
      const written = [...this.changes].filter(
        ([, change]) => !change.isWriting && (mayPut || !change.parcel),
      );
      const transaction = database.transaction(RECORDS, 'readwrite');
      for (const [id, change] of written) {
        change.isWriting = change.mayExist = true;
        if (change.parcel) transaction.objectStore(RECORDS).put(this.recordOf(id, change.parcel));
        else transaction.objectStore(RECORDS).delete(id);
      }
      await completionOf(transaction);
      for (const [id, change] of written) if (this.changes.get(id) === change) this.changes.delete(id);
      if (this.hasNote && (!this.isClosed || !this.ids.size)) this.note(this.isClosed);
    } catch (error) {
      if (!this.isClosed) this.onFailure(error);
    }
  }
}
