import type { Setting } from '../../core/config/defaults.js';
import type { Needs } from '../../core/parts.js';
import type { Ledger } from '../../core/pipeline/ledger.js';

/** One encoded item on its way out. @local */
export interface Parcel {
  /** Its text in the destination's protocol. */
  body: string;
  /** Text that parcels of a batch share, such as a resource, for the destination to write once. */
  group?: string;
  /** The UTF-8 size of `body` and `group`. */
  bytes: number;
  name: string;
  baseType?: string;
  sequence?: number;
  /** Its place among the parcels of its destination, from 1. Those of earlier pages have 0. */
  turn: number;
  /** When it was queued, in epoch milliseconds. */
  time: number;
  /** How many of its retries it has used up. */
  attempts: number;
  /** Failures are sent first at exit, and are the last to be evicted. */
  isFailure: boolean;
}

/** @local */
export interface Reply {
  /** 0 if there was none. */
  status: number;
  body?: string;
  retryAfter?: string | null;
}

/** An item of a batch that the endpoint did not take, though it took the request. @local */
export interface Refusal {
  index: number;
  status: number;
  message?: string;
}

/** A URL and its protocol: all that differs between one delivery and another. @local */
export interface Destination {
  /** Undefined while it is not known. */
  url(): string | undefined;
  /** Tells its stored parcels from those of others with the same URL. */
  storageId?(): string;
  /** Joins parcels into a request body. It may add 1 byte a parcel and 200 a batch. */
  pack(parcels: Parcel[]): string | Uint8Array<ArrayBuffer>;
  /** For a protocol whose replies are bytes: what turns one into text. */
  decoder?(): ((reply: ArrayBuffer) => string) | undefined;
  headers?(): Record<string, string> | undefined;
  /** Whether the endpoint reads a body labelled `text/plain`, as a beacon is. */
  readonly acceptsBeacon?: boolean;
  readonly retryCodes: readonly number[];
  /** Statuses that are retried only if the reply says when. */
  readonly quotaCodes?: number[];
  /** Reads a reply with a 2xx status. */
  refusals(reply: Reply, count: number): Refusal[];
  /** Gives, once, the parcels that another SDK left for this destination. */
  inherit?(): Parcel[];
}

/** Where a store keeps the parcels of one destination. @local */
export interface StoreAddress {
  /** The key to write under. */
  readonly key: string;
  /** Whether what was left under `key` is for this destination to send. */
  covers(key: string): boolean;
  /** Whether the delivery can take parcels over at this moment. */
  mayTake(): boolean;
}

/** @local */
export interface Saved {
  kept: Parcel[];
  /** Those that there was no room for. */
  rest: Parcel[];
}

/** Keeps copies of the parcels of one destination. They are marked as this page's until it gives them up. @local */
export interface ParcelStore {
  /** Whether it outlives the tab. Its parcels are limited by age and size, not by attempts. */
  readonly isDurable?: boolean;
  /**
   * Copies the parcels synchronously, in place of those of the last call. With `isLeaving` it gives them up to
   * whichever page comes next.
   */
  save(parcels: Parcel[], isLeaving?: boolean): Saved;
  /** Hands over what owners that are gone have left. `done` is called later, once nothing more is to come. */
  take(receive: (parcels: Parcel[]) => void, done: () => void): void;
  /** The delivery holds these parcels. A durable store keeps a copy against a crash. */
  hold?(parcels: Parcel[]): void;
  /** These parcels need no copy any more. */
  release?(parcels: Parcel[]): void;
  /** Deletes this page's copies, and lets go of its lock. */
  clear(): void;
}

/** A plugin that supplies stores in place of the default one. @local */
export interface StoreProvider {
  /** `fallback` is the default store, unless that is switched off. */
  open(address: StoreAddress, fallback: ParcelStore | undefined, host: DeliveryHost): ParcelStore;
}

/** The identifier under which deliveries look for a {@link StoreProvider}. */
export const STORE_PROVIDER = 'OfflineStore';

/** What a delivery needs from its channel. @local */
export interface DeliveryHost {
  readonly identifier: string;
  readonly parts: Needs<
    'settings' | 'diagnostics' | 'consent' | 'connector' | 'observers' | 'plugins' | 'redaction'
  >;
  readonly setting: Setting;
  readonly ledger: Ledger;
}
