import { optionalGlobal } from '../../platform/globals.js';
import { attempt, ignore } from '../../platform/guard.js';
import { toJson } from '../../platform/json.js';
import type { ParcelRecord } from './database.js';

// The localStorage half of the stored format. A write to IndexedDB may not finish once a page is being
// left, so the page notes here, synchronously, what the database has not heard yet.

const PREFIX = 'spanlight:offline:1:';

/** @wire */
export interface Note {
  version: 1;
  owner: string;
  key: string;
  savedAt: number;
  /** False while the page is only hidden, and still has its parcels. */
  hasLeft: boolean;
  /** Records to add. */
  records: ParcelRecord[];
  /** The ids of records to delete. */
  forget: string[];
}

const storage = (): Storage => optionalGlobal('localStorage')!;

function noteKeys(): string[] {
  return attempt(ignore, () => Object.keys(storage()).filter((key) => key.startsWith(PREFIX))) ?? [];
}

/** Firefox connects a page to localStorage on first use, and may no longer do so once the tab is closing. */
export function prepareNotes(): void {
  attempt(ignore, () => storage().length);
}

/** Says whether it worked. */
export function writeNote(note: Note): boolean {
  return !!attempt(ignore, () => {
    storage().setItem(PREFIX + note.owner, toJson(note));
    return true;
  });
}

export function removeNote(owner: string): void {
  attempt(ignore, () => storage().removeItem(PREFIX + owner));
}

/** All pages' notes. A damaged one is removed, and `onDamage` hears of it. */
export function readNotes(onDamage: () => void): Note[] {
  return noteKeys().flatMap((key) => {
    const note = attempt(ignore, () => JSON.parse(storage().getItem(key)!) as Note);
    if (PREFIX + note?.owner === key && Array.isArray(note?.records) && Array.isArray(note.forget))
      return [note];
    removeNote(key.slice(PREFIX.length));
    if (note !== null) onDamage();
    return [];
  });
}
