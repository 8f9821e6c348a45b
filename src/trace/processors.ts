import type { Context } from '../context/context.js';
import { isSampled } from '../context/span-context.js';
import type { IOpenSpan, ISpanData, ISpanProcessor } from '../context/span-types.js';
import type { Core } from '../core/core.js';
import type { IExporter } from '../exporting/exporter.js';
import { CompositeProcessor, ExportingProcessor } from '../exporting/processors.js';
import { ExportQueue, type IBatchOptions } from '../exporting/queue.js';

export type ISpanExporter = IExporter<ISpanData[]>;

/** A processor is made before the instance, and learns from its spans whose consent it has to follow. */
function coreOf(span: ISpanData): Core | undefined {
  return (span as { core?: Core }).core;
}

/** Hands each sampled span to an exporter as it ends. */
export class SimpleSpanProcessor extends ExportingProcessor<ISpanData> implements ISpanProcessor {
  constructor(exporter: ISpanExporter) {
    super(new ExportQueue(exporter, true));
  }

  onEnd(span: ISpanData): void {
    if (isSampled(span.spanContext())) this.queue.add(span, coreOf(span));
  }
}

/** Hands sampled spans to an exporter in batches: when one is full, after a delay, and when the page is hidden. */
export class BatchSpanProcessor extends ExportingProcessor<ISpanData> implements ISpanProcessor {
  constructor(exporter: ISpanExporter, options?: IBatchOptions) {
    super(new ExportQueue(exporter, false, options));
  }

  onEnd(span: ISpanData): void {
    if (isSampled(span.spanContext())) this.queue.add(span, coreOf(span));
  }
}

/** Several span processors as one, to which more can be added later. */
export class CompositeSpanProcessor extends CompositeProcessor<ISpanProcessor> implements ISpanProcessor {
  onStart(span: IOpenSpan, parentContext: Context): void {
    this.each(coreOf(span), (processor) => processor.onStart?.(span, parentContext));
  }

  onEnding(span: IOpenSpan): void {
    this.each(coreOf(span), (processor) => processor.onEnding?.(span));
  }

  onEnd(span: ISpanData): void {
    this.each(coreOf(span), (processor) => processor.onEnd?.(span));
  }
}
