import type { StoredParcel } from '../delivery/parcel.js';
import { DATABASE_NAME } from '../delivery/text-storage.js';

// The IndexedDB half of the stored format, which `docs/stored-format.md` fixes.

const VERSION = 1;

export const RECORDS = 'parcels';
export const TAKEN_NOTES = 'takenNotes';

/** @wire */
export interface ParcelRecord extends StoredParcel {
  id: string;
  /** The page that is to send it. */
  owner: string;
  /** Names its destination. */
  key: string;
  /** When it was last written, in epoch milliseconds. */
  savedAt: number;
}

export function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

export function completionOf(transaction: IDBTransaction): Promise<void> {
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve();
    transaction.onabort = () => reject(transaction.error ?? new Error('the write was aborted'));
  });
}

/** `onLost` hears when another page or instance deletes or upgrades it. */
export async function openDatabase(onLost: () => void): Promise<IDBDatabase> {
  const request = indexedDB.open(DATABASE_NAME, VERSION);
  request.onupgradeneeded = () => {
    request.result.createObjectStore(RECORDS, { keyPath: 'id' });
    request.result.createObjectStore(TAKEN_NOTES, { keyPath: 'owner' });
  };
  const database = await resultOf(request);
  // An open connection would keep another tab from purging or upgrading.
  database.onversionchange = () => {
    database.close();
    onLost();
  };
  return database;
}
