import type { Context } from '../context/context.js';
import { isSampled } from '../context/span-context.js';
import type { IOpenSpan, ISpanData } from '../context/span-types.js';
import type { ISpanProcessor } from '../context/trace-config-types.js';
import type { IExporter } from '../exporting/exporter.js';
import { CompositeProcessor, ExportingProcessor } from '../exporting/processors.js';
import { ExportQueue, type IBatchOptions, type Origin } from '../exporting/queue.js';

/** An exporter of finished spans. */
export type ISpanExporter = IExporter<ISpanData[]>;

/** @local */
interface OwnSpan {
  parts?: Origin;
}

/** A processor is made before the instance, and learns from its spans whose consent it has to follow. */
function originOf(span: ISpanData): Origin | undefined {
  return (span as OwnSpan).parts;
}

/** Hands each sampled span to an exporter as it ends. */
export class SimpleSpanProcessor extends ExportingProcessor<ISpanData> implements ISpanProcessor {
  constructor(exporter: ISpanExporter) {
    super(new ExportQueue(exporter, true));
  }

  onEnd(span: ISpanData): void {
    if (isSampled(span.spanContext())) this.queue.add(span, originOf(span));
  }
}

/** Hands sampled spans to an exporter in batches: when one is full, after a delay, and when the page is hidden. */
export class BatchSpanProcessor extends ExportingProcessor<ISpanData> implements ISpanProcessor {
  constructor(exporter: ISpanExporter, options?: IBatchOptions) {
    super(new ExportQueue(exporter, false, options));
  }

  onEnd(span: ISpanData): void {
    if (isSampled(span.spanContext())) this.queue.add(span, originOf(span));
  }
}

/** Several span processors as one, to which more can be added later. */
export class CompositeSpanProcessor extends CompositeProcessor<ISpanProcessor> implements ISpanProcessor {
  onStart(span: IOpenSpan, parentContext: Context): void {
    this.each(originOf(span)?.diagnostics, (processor) => processor.onStart?.(span, parentContext));
  }

  onEnding(span: IOpenSpan): void {
    this.each(originOf(span)?.diagnostics, (processor) => processor.onEnding?.(span));
  }

  onEnd(span: ISpanData): void {
    this.each(originOf(span)?.diagnostics, (processor) => processor.onEnd?.(span));
  }
}
