import type { Report, Stop } from '../platform/guard.js';
import { afterThisTask } from '../platform/guard.js';
import { DiagnosticCode } from '../core/enums.js';
import type { Needs } from '../core/parts.js';
import {
  DEFAULT_TIMEOUT_MS,
  exportBatch,
  type ExportOutcome,
  type IExporter,
  outcomeOf,
  positiveOr,
  worstOf,
} from './exporter.js';
import { permissionOf } from './permission.js';
import { Schedule } from './schedule.js';

/** The instance that made an item, and whose consent its export follows. */
export type Origin = Needs<'settings' | 'diagnostics' | 'consent' | 'lifetime'>;

/** When a batch processor exports, and how much it holds. */
export interface IBatchOptions {
  /** More than this many waiting records are dropped, with a diagnostic. 2,048 by default. */
  maxQueueSize?: number;
  /** 512 by default. A full batch leaves at once. */
  maxExportBatchSize?: number;
  /** How long a batch that is not full waits. 5,000 by default. */
  scheduledDelayMillis?: number;
  /** 30,000 by default. */
  exportTimeoutMillis?: number;
}

/** Feeds an exporter one batch at a time, as consent allows. Span and log processors and metric readers share it. */
export class ExportQueue<Item> {
  private readonly items: Item[] = [];
  /** How many items at the front are to leave without waiting for a full batch. */
  private due = 0;
  private isExporting = false;
  private isPumping = false;
  /** The worst that became of an export since the last flush ended. */
  private outcome: ExportOutcome = 'success';
  private readonly flushes: ((outcome: ExportOutcome) => void)[] = [];
  private closing?: Promise<ExportOutcome>;
  private schedule?: Schedule;
  private readonly origins: Origin[] = [];
  private readonly stops: Stop[] = [];
  private readonly maxSize: number;
  private readonly batchSize: number;
  private readonly report: Report = (error) =>
    this.origins[0]?.diagnostics.fault(DiagnosticCode.SendFailed, 'An export', error);

  /** With `isImmediate`, an item waits only for an export that is under way. */
  constructor(
    private readonly exporter: IExporter<Item[]>,
    private readonly isImmediate: boolean,
    private readonly options: IBatchOptions = {},
  ) {
    this.maxSize = positiveOr(options.maxQueueSize, 2048);
    this.batchSize = Math.min(positiveOr(options.maxExportBatchSize, 512), this.maxSize);
  }

  /** There is no `origin` when another SDK made the item. */
  add(item: Item, origin: Origin | undefined): void {
    if (this.closing || (origin && permissionOf(origin) === 'denied')) return;
    if (origin && this.origins.indexOf(origin) < 0) this.follow(origin);
    if (this.items.length >= this.maxSize) {
      origin?.diagnostics.warn(
        DiagnosticCode.LimitReached,
        `An export queue is full at ${this.maxSize} records: see maxQueueSize.`,
      );
      return;
    }
    this.items.push(item);
    if (this.isImmediate) this.due = this.items.length;
    this.pump();
  }

  forceFlush(timeoutMs?: number): Promise<ExportOutcome> {
    return this.closing ?? outcomeOf(() => this.flush(), timeoutMs, this.report);
  }

  /** Flushes, and then shuts the exporter down whatever came of that. Later items are ignored. */
  shutdown(timeoutMs?: number): Promise<ExportOutcome> {
    const close = (flushed: ExportOutcome): Promise<ExportOutcome> => {
      this.items.length = this.due = 0;
      this.schedule?.stop();
      for (const stop of this.stops) stop();
      return outcomeOf(() => this.exporter.shutdown?.(), timeoutMs, this.report).then((closed) =>
        worstOf([flushed, closed]),
      );
    };
    return (this.closing ??= this.forceFlush(timeoutMs).then(close));
  }

  private follow(origin: Origin): void {
    this.origins.push(origin);
    const forget = (): void => void (this.items.length = this.due = 0);
    this.stops.push(
      origin.consent.onDeny(forget),
      origin.settings.watch(() => {
        if (permissionOf(origin) === 'denied') forget();
        this.pump();
      }),
      origin.lifetime.onFlush(() => this.drain().then((outcome) => outcome === 'success')),
    );
  }

  private flush(): Promise<ExportOutcome> {
    return this.drain().then((drained) => Promise.all([drained, this.exporter.forceFlush?.()]).then(worstOf));
  }

  private drain(): Promise<ExportOutcome> {
    return new Promise((resolve) => {
      this.flushes.push(resolve);
      this.exportAll();
    });
  }

  private exportAll(): void {
    this.due = this.items.length;
    this.pump();
  }

  private pump(): void {
    if (this.isPumping) return;
    const mayExport = this.origins.every((origin) => permissionOf(origin) === 'granted');
    this.isPumping = true;
    try {
      while (mayExport && !this.isExporting && (this.due || this.items.length >= this.batchSize))
        this.exportNext();
    } finally {
      this.isPumping = false;
    }

    if (mayExport && this.items.length > this.due) {
      const delayMs = positiveOr(this.options.scheduledDelayMillis, 5000);
      (this.schedule ??= new Schedule(() => this.exportAll(), delayMs, this.report)).request();
    } else {
      this.schedule?.cancel();
    }
    // Flushes that begin in one task end together, so that all learn of the same failures.
    if (this.flushes.length) afterThisTask(() => this.settleFlushes(), this.report);
  }

  private exportNext(): void {
    const batch = this.items.splice(0, this.batchSize);
    this.due = Math.max(0, this.due - batch.length);
    this.isExporting = true;
    const timeoutMs = positiveOr(this.options.exportTimeoutMillis, DEFAULT_TIMEOUT_MS);
    exportBatch(this.exporter, batch, timeoutMs, this.report, (outcome) => {
      this.isExporting = false;
      this.outcome = worstOf([this.outcome, outcome]);
      this.pump();
    });
  }

  private settleFlushes(): void {
    if (this.isExporting || !this.flushes.length) return;
    for (const done of this.flushes.splice(0)) done(this.due ? 'failure' : this.outcome);
    this.outcome = 'success';
  }
}
