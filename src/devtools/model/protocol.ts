import type { Entry } from './entry.js';

/** The reply of the collector's `GET /api/items`. */
export interface ItemsReply {
  items: Entry[];
  /** Pass it as `after` to get only what has arrived since. */
  lastId: number;
  /** Changes when the collector is cleared or restarted. */
  generation: string;
  maxItems: number;
}

/** The collector takes any key, but SDKs insist on one. */
export const connectionStringOf = (url: string): string =>
  `InstrumentationKey=00000000-0000-4000-8000-000000000000;IngestionEndpoint=${url}`;
