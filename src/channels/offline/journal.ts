import { ignore, type Report, type Stop } from '../../platform/guard.js';
import { newSpanId } from '../../platform/ids.js';
import { Alarm } from '../../platform/timers.js';
import { toStored } from '../delivery/parcel.js';
import type { Parcel } from '../delivery/types.js';
import { claim } from './claim.js';
import { completionOf, openDatabase, type ParcelRecord, RECORDS } from './database.js';
import { prepareNotes, removeNote, writeNote } from './notes.js';
import { announce } from './ownership.js';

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
  private opening?: Promise<IDBDatabase>;
  private stopAnnouncing: Stop = ignore;
  private readonly alarm = new Alarm();

  constructor(
    private readonly key: string,
    private readonly onFailure: Report,
  ) {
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
    const database = await this.open();
    return this.isClosed ? [] : claim(database, this.key, this.owner, onDamage);
  }

  /** Notes, synchronously, what the database has not confirmed. Says whether that is safe now. */
  note(hasLeft: boolean): boolean {
    const { owner, key } = this;
    if (!this.changes.size && !(hasLeft && this.ids.size)) {
      this.dropNote();
      return true;
    }
    const changes = [...this.changes];
    const records = changes.flatMap(([id, { parcel }]) => (parcel ? [this.recordOf(id, parcel)] : []));
    const forget = changes.filter(([, { parcel }]) => !parcel).map(([id]) => id);
    this.hasNote = true;
    return writeNote({ version: 1, owner, key, savedAt: Date.now(), hasLeft, records, forget });
  }

  /** Hands all copies to whichever page comes next. With `mustWrite`, the database is the only chance left. */
  close(mustWrite?: boolean): void {
    this.alarm.clear();
    if (mustWrite) void this.write(true);
    this.isClosed = true;
    this.stopAnnouncing();
    this.opening?.then((database) => database.close(), ignore);
  }

  private open(): Promise<IDBDatabase> {
    // The lock comes first: a record whose owner has none is up for taking.
    return (this.opening ??= announce(this.owner).then((stop) => {
      this.stopAnnouncing = stop;
      if (this.isClosed) stop();
      return openDatabase();
    }));
  }

  private recordOf(id: string, parcel: Parcel): ParcelRecord {
    return { ...toStored(parcel), id, owner: this.owner, key: this.key, savedAt: Date.now() };
  }

  private dropNote(): void {
    if (this.hasNote) removeNote(this.owner);
    this.hasNote = false;
  }

  private writeSoon(): void {
    if (!this.isClosed) this.alarm.set(() => void this.write(), WRITE_DELAY_MS, this.onFailure);
  }

  private async write(evenIfClosed?: boolean): Promise<void> {
    try {
      const database = await this.open();
      if (this.isClosed && !evenIfClosed) return;
      const written = [...this.changes].filter(([, change]) => !change.isWriting);
      const transaction = database.transaction(RECORDS, 'readwrite');
      for (const [id, change] of written) {
        change.isWriting = change.mayExist = true;
        if (change.parcel) transaction.objectStore(RECORDS).put(this.recordOf(id, change.parcel));
        else transaction.objectStore(RECORDS).delete(id);
      }
      await completionOf(transaction);
      for (const [id, change] of written) if (this.changes.get(id) === change) this.changes.delete(id);
      if (this.hasNote && !this.isClosed) this.note(false);
    } catch (error) {
      if (!this.isClosed) this.onFailure(error);
    }
  }
}
