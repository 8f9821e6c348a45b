import type { IFlushable } from '../exporting/exporter.js';
import type { Point, Store } from './store.js';
import type { InstrumentType } from './types.js';

/** All that one reader collected at one moment. Only metrics that have points are in it. */
export interface Collection {
  /** Epoch milliseconds. */
  time: number;
  metrics: { store: Store; points: Point[] }[];
}

/** A reader, as the instruments know it. */
export interface Reader extends Required<IFlushable> {
  isCumulativeFor(type: InstrumentType): boolean;
  /** Hears that there is something to collect. */
  wake?(): void;
}
