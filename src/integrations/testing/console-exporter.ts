import type { ISpanData } from '../../context/span-types.js';
import { ExportResultCode, type IExporter, type IExportResult } from '../../exporting/exporter.js';
import { severityName } from '../../logs/severity.js';
import type { IReadableLogRecord } from '../../logs/types.js';
import type { IResourceMetrics } from '../../metrics/data-types.js';
import { hrTimeToMs, isoTime } from '../../platform/times.js';

type Batch = ISpanData[] | IReadableLogRecord[] | IResourceMetrics;

function describeSpan(span: ISpanData): object {
  const { traceId, spanId } = span.spanContext();
  const { name, kind, status, attributes, events, links } = span;
  return {
    span: name,
    scope: span.instrumentationScope?.name,
    traceId,
    spanId,
    parentSpanId: span.parentSpanContext?.spanId,
    kind,
    time: isoTime(hrTimeToMs(span.startTime)),
    durationMs: hrTimeToMs(span.duration),
    status,
    attributes,
    events,
    links,
  };
}

function describeRecord(record: IReadableLogRecord): object {
  return {
    log: record.body,
    scope: record.instrumentationScope.name,
    eventName: record.eventName,
    severity: record.severityText ?? severityName(record.severityNumber ?? 0),
    time: isoTime(hrTimeToMs(record.hrTime)),
    traceId: record.spanContext?.traceId,
    spanId: record.spanContext?.spanId,
    attributes: record.attributes,
  };
}

function describeAll(batch: Batch): object[] {
  if (Array.isArray(batch))
    return batch.map((item) => ('hrTime' in item ? describeRecord(item) : describeSpan(item)));
  return batch.scopeMetrics.flatMap(({ scope, metrics }) =>
    metrics.map(({ descriptor, dataPoints }) => ({
      metric: descriptor.name,
      scope: scope.name,
      unit: descriptor.unit,
      points: dataPoints.map(({ attributes, value }) => ({ attributes, value })),
    })),
  );
}

/** Prints each span, log record or metric as one object. The layout is for people, and may change. */
export class ConsoleExporter implements IExporter<Batch> {
  private isShutDown = false;

  /** `print` stands in for the console. */
  constructor(private readonly print = (entry: object): void => console.dir(entry, { depth: 6 })) {}

  export(batch: Batch, done: (result: IExportResult) => void): void {
    if (this.isShutDown)
      return done({ code: ExportResultCode.FAILED, error: new Error('the exporter has been shut down') });
    for (const entry of describeAll(batch)) this.print(entry);
    done({ code: ExportResultCode.SUCCESS });
  }

  forceFlush(): Promise<void> {
    return Promise.resolve();
  }

  shutdown(): Promise<void> {
    this.isShutDown = true;
    return Promise.resolve();
  }
}
