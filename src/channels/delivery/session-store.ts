import { attempt, ignore, type Stop } from '../../platform/guard.js';
import { newSpanId } from '../../platform/ids.js';
import { toJson } from '../../platform/json.js';
import { fold } from '../../platform/fold.js';
import { announce, livingOwners } from './ownership.js';
import { byValue, countThatFit, fromStored, type StoredParcel, toStored } from './parcel.js';
import { ENTRY_PREFIX, reportDamage, type TextStorage } from './text-storage.js';
import type { DeliveryHost, Parcel, ParcelStore, Saved, StoreAddress } from './types.js';

/** A fifth of the usual quota, so that the app keeps room. */
const MAX_STORED_BYTES = 1e6;

/**
 * One entry of the storage. Frames of one origin share it, so it may hold the copies of several owners.
 *
 * @wire
 */
interface Entry {
  version: 2;
  /** One without an owner has been given up by a page that was left. */
  parcels: (StoredParcel & { owner?: string })[];
}

/** @local */
interface Copy {
  parcel: Parcel;
  owner?: string;
}

/** Whether this page has replaced the one before it in its tab, which is all that can be told without Web Locks. */
function isSuccessor(): boolean {
  const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  return (
    window === top && ((document as { wasDiscarded?: boolean }).wasDiscarded || navigation?.type === 'reload')
  );
}

/** The default store. It is written only when the page may go, and lasts as long as the tab. */
export function createSessionStore(
  host: DeliveryHost,
  storage: TextStorage,
  address: StoreAddress,
): ParcelStore {
  const self = newSpanId();
  const ownName = ENTRY_PREFIX + address.key;
  /** Held from the first copy until the page is left: a tab that has duplicated the copy may be slow to ask. */
  let releaseLock: Stop | undefined;

  function load(name: string): Copy[] {
    const text = storage.read(name);
    const stored = text ? attempt(ignore, () => (JSON.parse(text) as Entry).parcels) : [];
    const copies: Copy[] = [];
    for (const one of Array.isArray(stored) ? stored : [undefined]) {
      const parcel = fromStored(one);
      if (parcel) copies.push({ parcel, owner: one!.owner });
      else reportDamage(host);
    }
    return copies;
  }

  function write(name: string, copies: Copy[]): boolean {
    if (!copies.length) return !storage.read(name) || storage.write(name, '');
    const entry: Entry = {
      version: 2,
      parcels: copies.map(({ parcel, owner }) => ({ ...toStored(parcel), owner })),
    };
    return storage.write(name, toJson(entry));
  }

  function save(parcels: Parcel[], isLeaving?: boolean): Saved {
    const hadCopy = !!releaseLock;
    if (isLeaving) releaseLock = void releaseLock?.();
    else if (parcels.length) releaseLock ??= announce(self);
    if (!parcels.length && !hadCopy) return { kept: [], rest: [] };

    const others = load(ownName).filter(({ owner }) => owner !== self);
    const ranked = byValue(parcels);
    const room = fold(others, (rest, { parcel }) => rest - parcel.bytes, MAX_STORED_BYTES);
    const owner = isLeaving ? undefined : self;
    // How much of its quota the app has left can only be found by trying.
    for (let count = countThatFit(ranked, room); ; count >>= 1) {
      const kept = ranked.slice(0, count);
      const copies = kept.map((parcel): Copy => ({ parcel, owner }));
      if (write(ownName, others.concat(copies)) || !count) return { kept, rest: ranked.slice(count) };
    }
  }

  function names(): string[] {
    return storage
      .names()
      .filter((name) => /^spanlight:[12]:/.test(name) && address.covers(name.slice(ENTRY_PREFIX.length)));
  }

  /**
   * The copies of a living owner are deleted, not left: if this tab is a duplicate, nobody will ever bring them
   * up to date. If it is not, the owner still has its parcels, and writes them again when it is left.
   */
  function takeFrom(name: string, isGone: (owner: string) => boolean): Parcel[] {
    const copies = load(name);
    const own = copies.filter(({ owner }) => owner === self);
    const left = copies.filter(({ owner }) => !owner || (owner !== self && isGone(owner)));
    // What cannot be deleted would be sent again by every page.
    return write(name, own) ? left.map(({ parcel }) => parcel) : [];
  }

  return {
    save,
    clear: () => save([], true),

    take(receive, done) {
      // Firefox connects a page to its storage on first use, and may no longer do so at exit. This is that use.
      const owners = fold(names(), (all, name) => all.concat(load(name)), [] as Copy[]).map(
        ({ owner }) => owner,
      );
      const takeAll = (living?: string[] | void): void => {
        // An owner that first wrote while the locks were being read is alive, though it is not among them.
        const isGone = (owner: string): boolean =>
          owners.indexOf(owner) >= 0 && (living ? living.indexOf(owner) < 0 : !!attempt(ignore, isSuccessor));
        for (const name of names()) if (address.mayTake()) receive(takeFrom(name, isGone));
      };
      // Even with nobody to ask about, it waits, so that instances which start together each get their own key.
      const asked: Promise<string[] | void> = owners.some(Boolean)
        ? livingOwners().catch(ignore)
        : Promise.resolve();
      const { report } = host.parts.diagnostics;
      asked.then(takeAll).catch(report).then(done).catch(report);
    },
  };
}
