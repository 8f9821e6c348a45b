import { monotonicNow } from '../../../platform/clock.js';
import type { Loose } from '../../pipeline/item.js';
import { fold } from '../../../platform/fold.js';
import type { IPerfEvent, IPerfManager } from './types.js';

export class PerfEvent implements IPerfEvent {
  start = Date.now();
  time?: number;
  exTime?: number;
  parent?: IPerfEvent;
  childEvts?: IPerfEvent[];
  private readonly began = monotonicNow();
  private readonly values: Record<string, unknown> = Object.create(null);
  private detailsValue: unknown;

  constructor(
    public name: string,
    private details?: () => unknown,
    public isAsync = true,
  ) {}

  get payload(): Loose {
    const { details } = this;
    this.details = undefined;
    return details ? (this.detailsValue = details()) : this.detailsValue;
  }

  isChildEvt(): boolean {
    return !!this.parent;
  }

  getCtx(key: string): Loose {
    return key === 'parent' || key === 'childEvts' ? this[key] : this.values[key];
  }

  setCtx(key: string, value: unknown): void {
    if (key === 'parent' || key === 'childEvts') this[key] = value as Loose;
    else this.values[key] = value;
  }

  complete(): void {
    this.time ??= monotonicNow() - this.began;
    this.exTime = Math.max(
      0,
      fold(this.childEvts ?? [], (rest, child) => rest - (child.time ?? 0), this.time),
    );
  }
}

/** The default manager. It measures everything, and hands completed events to a notification manager. */
export class PerfManager implements IPerfManager {
  private readonly values: Record<string, unknown> = Object.create(null);

  constructor(private readonly notifications?: { perfEvent?(event: IPerfEvent): void }) {}

  create(source: string, payloadDetails?: () => unknown, isAsync?: boolean): IPerfEvent | null | undefined {
    return new PerfEvent(source, payloadDetails, isAsync);
  }

  fire(event: IPerfEvent): void {
    event?.complete();
    if (event) this.notifications?.perfEvent?.(event);
  }

  setCtx(key: string, value: unknown): void {
    this.values[key] = value;
  }

  getCtx(key: string): Loose {
    return this.values[key];
  }
}
