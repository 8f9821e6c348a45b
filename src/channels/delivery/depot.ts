import { createSessionStore, textStorage } from './session-store.js';
import {
  type DeliveryHost,
  type Destination,
  type Parcel,
  type ParcelStore,
  STORE_PROVIDER,
  type StoreProvider,
} from './types.js';

/** The keys of the deliveries on this page, so that two with one destination do not share a store. */
const claimedKeys: string[] = [];

/** A delivery's dealings with storage: which store it uses, and how many of its parcels wait there. */
export class Depot {
  /** How many parcels this page has parked and not yet taken back. */
  parked = 0;
  /** Whether the store is still looking for parcels to hand over. */
  isTaking = false;
  store?: ParcelStore;
  private key?: string;
  private provider?: StoreProvider;
  private choice?: string;

  constructor(
    private readonly host: DeliveryHost,
    private readonly destination: Destination,
  ) {}

  /** Picks the store for the config as it stands. Says whether that is another than before. */
  choose(): boolean {
    const { host, destination } = this;
    const url = destination.url();
    if (!url) return false;
    const storage = textStorage(host);
    const provider = host.setting('isStorageUseDisabled')
      ? undefined
      : host.parts.plugins.get<StoreProvider>(STORE_PROVIDER);
    // A query may hold a token, which has no place in a key.
    const name = [
      host.setting('namePrefix'),
      destination.storageId?.(),
      host.parts.redaction.redact(url.split('?')[0]),
    ].join('|');
    const choice = name + !!storage;
    if (choice === this.choice && provider === this.provider) return false;

    this.close();
    let key = name;
    while (claimedKeys.indexOf(key) >= 0) key += '+';
    claimedKeys.push(key);
    const fallback = storage && createSessionStore(host, storage, key);
    Object.assign(this, { key, choice, provider, store: provider?.open(key, fallback, host) ?? fallback });
    return true;
  }

  /** Gives back the parcels that could not be stored. */
  park(parcels: Parcel[]): Parcel[] {
    const rest = (parcels.length && this.store?.park(parcels)) || parcels;
    this.parked += parcels.length - rest.length;
    return rest;
  }

  /** Takes what is in the store: this page's own parcels, and those of earlier pages. */
  take(receive: (parcels: Parcel[]) => void, done: () => void): void {
    const { ledger } = this.host;
    // While this page was in the back/forward cache, another may have sent its parcels or added some.
    ledger.tracked -= this.parked;
    this.parked = 0;
    this.isTaking = true;
    const count = (parcels: Parcel[]): void => {
      ledger.tracked += parcels.length;
      receive(parcels);
    };
    count(this.destination.inherit?.() ?? []);
    const finish = (): void => {
      this.isTaking = false;
      done();
    };
    if (this.store) this.store.take(count, finish);
    else finish();
  }

  close(): void {
    if (!this.key) return;
    this.store?.suspend?.(true);
    claimedKeys.splice(claimedKeys.indexOf(this.key), 1);
    this.key = this.choice = undefined;
  }
}
