import { livingOwners } from '../delivery/ownership.js';
import { MAX_AGE_MS } from '../delivery/parcel.js';
import type { StoreAddress } from '../delivery/types.js';
import { completionOf, type ParcelRecord, RECORDS, resultOf, TAKEN_NOTES } from './database.js';
import { type Note, readNotes, removeNote } from './notes.js';

/** Without Web Locks, a page that has written nothing for this long counts as crashed. */
const SILENCE_MS = 3600000;

function allRecords(transaction: IDBTransaction): Promise<ParcelRecord[]> {
  return resultOf(transaction.objectStore(RECORDS).getAll());
}

/** The owners of `traces` that will never send what they stored. */
async function goneOwners(traces: (ParcelRecord | Note)[]): Promise<Set<string>> {
  // Asked after the traces were read: a page that began since is among neither.
  const owners = await livingOwners();
  const living = owners && new Set(owners);
  const recent = new Set(
    traces.filter(({ savedAt }) => savedAt > Date.now() - SILENCE_MS).map(({ owner }) => owner),
  );
  const gone = traces.filter((trace) => (trace as Note).hasLeft || !(living ?? recent).has(trace.owner));
  return new Set(gone.map(({ owner }) => owner));
}

/**
 * Makes `owner` the owner of all that pages which are gone stored for the destination at `address`. It happens in
 * one transaction, so of two tabs that try at once, only one gets each record.
 */
export async function claim(
  database: IDBDatabase,
  address: StoreAddress,
  owner: string,
  onDamage: () => void,
): Promise<ParcelRecord[]> {
  const traces = [...(await allRecords(database.transaction(RECORDS))), ...readNotes(onDamage)];
  if (!traces.length) return [];
  const gone = await goneOwners(traces);
  gone.delete(owner);
  if (!address.mayTake()) return [];

  const transaction = database.transaction([RECORDS, TAKEN_NOTES], 'readwrite');
  const committed = completionOf(transaction);
  const store = transaction.objectStore(RECORDS);
  const takenNotes = transaction.objectStore(TAKEN_NOTES);
  const now = Date.now();
  // Nobody may ever ask for another destination's leftovers, so they go once the service would refuse them.
  const isStale = ({ savedAt }: { savedAt: number }): boolean => !(savedAt > now - MAX_AGE_MS);
  const isForUs = ({ key }: ParcelRecord | Note): boolean => address.covers(String(key));
  const isUpForTaking = (trace: ParcelRecord | Note): boolean =>
    gone.has(trace.owner) && (isForUs(trace) || isStale(trace));
  const notes = readNotes(onDamage).filter(isUpForTaking);

  async function reassign(): Promise<ParcelRecord[]> {
    const [stored, taken] = await Promise.all([
      allRecords(transaction),
      resultOf<Pick<Note, 'owner' | 'savedAt'>[]>(takenNotes.getAll()),
    ]);
    const records = new Map(stored.filter(isUpForTaking).map((record) => [record.id, record]));
    for (const id of records.keys()) store.delete(id);
    for (const mark of taken) if (isStale(mark)) takenNotes.delete(mark.owner);

    // Tabs see each other's changes to localStorage late, so the database says which notes are spent.
    for (const note of notes.filter((one) => !taken.some((mark) => mark.owner === one.owner))) {
      takenNotes.put({ owner: note.owner, savedAt: now });
      for (const record of note.records) {
        if (typeof record?.id === 'string') records.set(record.id, record);
        else onDamage();
      }
      for (const id of note.forget) records.delete(id);
    }
    const claimed = [...records.values()]
      .filter((record) => isForUs(record))
      .map((record) => ({ ...record, owner, key: address.key, savedAt: now }));
    for (const record of claimed) store.put(record);
    return claimed;
  }

  const [claimed] = await Promise.all([reassign(), committed]);
  for (const note of notes) removeNote(note.owner);
  return claimed;
}
