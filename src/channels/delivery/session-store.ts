import { DiagnosticCode } from '../../core/enums.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt, ignore } from '../../platform/guard.js';
import { byValue, countThatFit, fromStored, toStored } from './parcel.js';
import type { DeliveryHost, Parcel, ParcelStore } from './types.js';

/** A fifth of the usual quota, so that the app keeps room. */
const MAX_STORED_BYTES = 1e6;

/** `sessionStorage`, or the app's stand-in for it. Neither method throws. */
export interface TextStorage {
  read(key: string): string | null | undefined;
  /** Says whether it worked. Empty text deletes the key. */
  write(key: string, text: string): boolean;
}

export function textStorage({ parts, setting }: DeliveryHost): TextStorage | undefined {
  const own = setting('bufferOverride');
  const storage = optionalGlobal('document') && optionalGlobal('sessionStorage');
  if (!setting('enableSessionStorageBuffer') || (!own && (!storage || setting('isStorageUseDisabled'))))
    return undefined;
  return {
    read: (key) =>
      attempt(ignore, () => (own ? own.getItem(parts.diagnostics.logger, key) : storage!.getItem(key))),
    write: (key, text) =>
      !!attempt(ignore, () => {
        if (own) return own.setItem(parts.diagnostics.logger, key, text) !== false;
        if (text) storage!.setItem(key, text);
        else storage!.removeItem(key);
        return true;
      }),
  };
}

export function reportDamage({ parts }: DeliveryHost): void {
  parts.diagnostics.warn(DiagnosticCode.StorageFailed, 'Stored telemetry is damaged, and is skipped.');
}

/** The default store. It is written only when the page may go, and lasts as long as the tab. */
export function createSessionStore(
  host: DeliveryHost,
  storage: TextStorage,
  destinationKey: string,
): ParcelStore {
  const key = 'spanlight:1:' + destinationKey;

  function load(): Parcel[] {
    const text = storage.read(key);
    const stored: unknown = text ? attempt(ignore, () => JSON.parse(text).parcels) : [];
    const parcels = Array.isArray(stored) ? stored.map(fromStored) : [undefined];
    const whole = parcels.filter((parcel): parcel is Parcel => !!parcel);
    if (whole.length < parcels.length) reportDamage(host);
    return whole;
  }

  function purge(): boolean {
    return !storage.read(key) || storage.write(key, '');
  }

  return {
    park(parcels) {
      const earlier = load();
      const ranked = byValue(parcels);
      const room = earlier.reduce((rest, parcel) => rest - parcel.bytes, MAX_STORED_BYTES);
      // How much of its quota the app has left can only be found by trying.
      for (let count = countThatFit(ranked, room); count; count >>= 1) {
        const text = JSON.stringify({
          version: 1,
          parcels: earlier.concat(ranked.slice(0, count)).map(toStored),
        });
        if (storage.write(key, text)) return ranked.slice(count);
      }
      return parcels;
    },

    take(receive, done) {
      const parcels = load();
      // What cannot be deleted would be sent again by every page.
      if (purge()) receive(parcels);
      done();
    },

    purge,
  };
}
