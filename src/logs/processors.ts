import type { Context } from '../context/context.js';
import { CompositeProcessor, ExportingProcessor } from '../exporting/processors.js';
import { ExportQueue, type IBatchOptions } from '../exporting/queue.js';
import { originOfRecord } from './record.js';
import type {
  ILogRecordExporter,
  ILogRecordProcessor,
  IReadableLogRecord,
  IReadWriteLogRecord,
} from './types.js';

/** Hands each record to an exporter as it is emitted. */
export class SimpleLogRecordProcessor
  extends ExportingProcessor<IReadableLogRecord>
  implements ILogRecordProcessor
{
  constructor(exporter: ILogRecordExporter) {
    super(new ExportQueue(exporter, true));
  }

  onEmit(record: IReadWriteLogRecord): void {
    this.queue.add(record, originOfRecord(record));
  }
}

/** Hands records to an exporter in batches: when one is full, after a delay, and when the page is hidden. */
export class BatchLogRecordProcessor
  extends ExportingProcessor<IReadableLogRecord>
  implements ILogRecordProcessor
{
  constructor(exporter: ILogRecordExporter, options?: IBatchOptions) {
    super(new ExportQueue(exporter, false, options));
  }

  onEmit(record: IReadWriteLogRecord): void {
    this.queue.add(record, originOfRecord(record));
  }
}

/** Several log record processors as one, to which more can be added later. */
export class CompositeLogRecordProcessor
  extends CompositeProcessor<ILogRecordProcessor>
  implements ILogRecordProcessor
{
  onEmit(record: IReadWriteLogRecord, context: Context): void {
    this.each(originOfRecord(record)?.diagnostics, (processor) => processor.onEmit(record, context));
  }
}
