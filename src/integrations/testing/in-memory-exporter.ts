import type { ISpanData } from '../../context/span-types.js';
import { ExportResultCode, type IExporter, type IExportResult } from '../../exporting/exporter.js';

/** Keeps what is exported, for a test to read. `Item` is a span, a log record, or one collection of metrics. */
export class InMemoryExporter<Item = ISpanData> implements IExporter<Item[] | Item> {
  /** All that was exported, oldest first. It stays readable after a shutdown. */
  items: Item[] = [];
  private isShutDown = false;

  export(batch: Item[] | Item, done: (result: IExportResult) => void): void {
    if (this.isShutDown)
      return done({ code: ExportResultCode.FAILED, error: new Error('the exporter has been shut down') });
    for (const item of ([] as Item[]).concat(batch)) this.items.push(item);
    done({ code: ExportResultCode.SUCCESS });
  }

  /** Forgets what has been exported. */
  reset(): void {
    this.items = [];
  }

  /** Exports what is held back. */
  forceFlush(): Promise<void> {
    return Promise.resolve();
  }

  /** Finishes its work, and takes no more. */
  shutdown(): Promise<void> {
    this.isShutDown = true;
    return Promise.resolve();
  }
}
