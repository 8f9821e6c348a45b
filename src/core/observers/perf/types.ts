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
  isChildEvt(): boolean;
  getCtx?(key: string): Loose;
  setCtx?(key: string, value: unknown): void;
  complete(): void;
}

export interface IPerfManager {
  /** Starts an event, or gives nothing if this source is not to be measured. */
  create(source: string, payloadDetails?: () => unknown, isAsync?: boolean): IPerfEvent | null | undefined;
  /** Completes the event and publishes it. */
  fire(event: IPerfEvent): void;
  setCtx(key: string, value: unknown): void;
  getCtx(key: string): Loose;
}

export interface IPerfManagerProvider {
  getPerfMgr(): IPerfManager | null | undefined;
  setPerfMgr(manager: IPerfManager | null | undefined): void;
}
