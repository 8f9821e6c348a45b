import type { IConfiguration } from '../../core/config/types.js';
import type { Core } from '../../core/core.js';
import { DiagnosticCode } from '../../core/enums.js';
import type { IPlugin } from '../../core/plugins/types.js';
import { MAX_AGE_MS } from '../delivery/parcel.js';
import { type DeliveryHost, type ParcelStore, STORE_PROVIDER, type StoreAddress } from '../delivery/types.js';
import { type Caps, DurableStore } from './durable-store.js';

/** How much an `OfflineStore` keeps, and for how long. */
export interface IOfflineStoreOptions {
  /** The most bytes that are stored for one destination. 5 MB by default. Errors are evicted last. */
  maxBytes?: number;
  /** Older items are dropped, not sent. The default and the most is 48 hours. */
  maxAgeMs?: number;
}

const DEFAULT_CAPS: Caps = { maxBytes: 5e6, maxAgeMs: MAX_AGE_MS };

/** Keeps undelivered telemetry of every channel through reloads, closed tabs and crashes. Add it to `extensions`. */
export class OfflineStore implements IPlugin {
  readonly identifier: string = STORE_PROVIDER;
  private readonly caps = { ...DEFAULT_CAPS };
  private readonly unusable: string[] = [];

  constructor(options?: IOfflineStoreOptions) {
    for (const name of ['maxBytes', 'maxAgeMs'] as const) {
      const value = options?.[name] ?? DEFAULT_CAPS[name];
      if (value > 0) this.caps[name] = Number(value);
      else this.unusable.push(name);
    }
  }

  initialize(_config: IConfiguration, core: Core): void {
    for (const name of this.unusable) {
      core.parts.diagnostics.warn(
        DiagnosticCode.InvalidConfig,
        `The ${name} of OfflineStore must be a number above 0. The default is used.`,
      );
    }
  }

  /** @internal */
  open(address: StoreAddress, fallback: ParcelStore | undefined, host: DeliveryHost): ParcelStore {
    return new DurableStore(address, fallback, host, this.caps);
  }
}
