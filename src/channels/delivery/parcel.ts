import { isFailure } from '../../core/pipeline/item.js';
import type { INotifiedItem } from '../../core/observers/notifications.js';
import { byteLength } from '../../platform/text.js';
import { isObject } from '../../platform/values.js';
import { fold } from '../../platform/fold.js';
import type { Parcel } from './types.js';

/** The ingestion service refuses older items. */
export const MAX_AGE_MS = 48 * 3600000;

/** What a destination may add to the parcels of a batch. */
export const PACKING_BYTES = 200;

export function createParcel(
  item: INotifiedItem,
  body: string,
  group?: string,
  bytes = byteLength(body) + byteLength(group ?? ''),
): Parcel {
  return {
    body,
    group,
    bytes,
    name: item.name,
    baseType: item.baseType,
    sequence: item.sequence,
    turn: 0,
    time: Date.now(),
    attempts: 0,
    isFailure: isFailure(item),
  };
}

/**
 * A parcel as stores keep it. `docs/stored-format.md` fixes this format.
 *
 * @wire
 */
export interface StoredParcel {
  body: string;
  group?: string;
  name: string;
  baseType?: string;
  time: number;
  attempts: number;
  isFailure: boolean;
}

export function toStored({ body, group, name, baseType, time, attempts, isFailure }: Parcel): StoredParcel {
  return { body, group, name, baseType, time, attempts, isFailure };
}

/** Undefined if what was stored is damaged. One body that is not JSON would spoil its whole batch. */
export function fromStored(stored: unknown): Parcel | undefined {
  try {
    const { body, group, name, baseType, time, attempts, isFailure } = stored as StoredParcel;
    if (typeof body !== 'string' || !isObject(JSON.parse(body)) || typeof time !== 'number') return undefined;
    return { ...createParcel({ name, baseType }, body, group), time, attempts: attempts || 0, isFailure };
  } catch {
    return undefined;
  }
}

export function bytesOf(parcels: Parcel[]): number {
  return fold(parcels, (sum, parcel) => sum + parcel.bytes, 0);
}

/** Failures first, each kind in its order. */
export function byValue(parcels: Parcel[]): Parcel[] {
  return parcels.filter((parcel) => parcel.isFailure).concat(parcels.filter((parcel) => !parcel.isFailure));
}

/** How many of the parcels, from the front, fit in `bytes`. In a request, neighbours share their group. */
export function countThatFit(parcels: Parcel[], bytes: number, inRequest?: boolean): number {
  let count = 0;
  for (; count < parcels.length; count++) {
    const { group } = parcels[count];
    const shared = inRequest && group && group === parcels[count - 1]?.group ? group.length : 0;
    bytes -= parcels[count].bytes + 1 - shared;
    if (bytes < 0) break;
  }
  return count;
}
