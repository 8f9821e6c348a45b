import { registry } from '../../platform/registry.js';
import { createSessionStore } from './session-store.js';
import { textStorage } from './text-storage.js';
import {
  type DeliveryHost,
  type Destination,
  type ParcelStore,
  STORE_PROVIDER,
  type StoreAddress,
  type StoreProvider,
} from './types.js';

/** Picks the store of one destination, and a key in it that no other destination on the page is using. */
export class Depot {
  store?: ParcelStore;
  private key?: string;
  private provider?: StoreProvider;
  private choice?: string;

  constructor(
    private readonly host: DeliveryHost,
    private readonly destination: Destination,
    private readonly mayTake: () => boolean,
  ) {}

  /** Picks the store for the config as it stands. If that is another than before, it clears the old one and says so. */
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

    this.store?.clear();
    this.releaseKey();
    const address = this.claimKey(name);
    const fallback = storage && createSessionStore(host, storage, address);
    this.choice = choice;
    this.provider = provider;
    this.store = provider?.open(address, fallback, host) ?? fallback;
    return true;
  }

  releaseKey(): void {
    if (this.key) registry().storageKeys[this.key] = false;
    this.key = undefined;
  }

  private claimKey(name: string): StoreAddress {
    const inUse = registry().storageKeys;
    let key = name;
    while (inUse[key]) key += '+';
    inUse[key] = true;
    this.key = key;
    return {
      key,
      // An earlier page may have had more instances than this one has.
      covers: (other) => other === key || (!inUse[other] && other.replace(/\+*$/, '') === name),
      mayTake: () => key === this.key && this.mayTake(),
    };
  }
}
