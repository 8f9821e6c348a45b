import type { Loose } from '../../pipeline/item.js';

/** One measured run of a piece of code. */
export interface IPerfEvent {
  name: string;
  /** Epoch milliseconds. */
  start: number;
  /** What the `details` callback gives. It is called on first read. */
  payload: Loose;
  /** Whether listeners hear of it on the next timer tick, rather than at once. */
  isAsync: boolean;
  /** Milliseconds from start to completion. */
  time?: number;
  /** `time` less the `time` of the children. */
  exTime?: number;
  parent?: IPerfEvent;
  childEvts?: IPerfEvent[];
  /** Whether it ran inside another event. */
  isChildEvt(): boolean;
  /** Reads a value that `setCtx` has stored. */
  getCtx?(key: string): Loose;
  /** Stores a value on the event. */
  setCtx?(key: string, value: unknown): void;
  /** Stops the clock, and sets `time` and `exTime`. */
  complete(): void;
}

/** Starts and publishes the events of `doPerf`. */
export interface IPerfManager {
  /** Starts an event, or gives nothing if this source is not to be measured. */
  create(source: string, payloadDetails?: () => unknown, isAsync?: boolean): IPerfEvent | null | undefined;
  /** Completes the event and publishes it. */
  fire(event: IPerfEvent): void;
  /** Stores a value on the manager. */
  setCtx(key: string, value: unknown): void;
  /** Reads a value that `setCtx` has stored. */
  getCtx(key: string): Loose;
}

/** Something that holds a perf manager, such as an instance or a core. */
export interface IPerfManagerProvider {
  /** The perf manager, if there is one. */
  getPerfMgr(): IPerfManager | null | undefined;
  /** Sets the perf manager, which wins over the one that `enablePerfMgr` makes. */
  setPerfMgr(manager: IPerfManager | null | undefined): void;
}
