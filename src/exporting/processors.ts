import type { Diagnostics } from '../core/observers/diagnostics.js';
import { attempt, type Report } from '../platform/guard.js';
import { type ExportOutcome, type IFlushable, outcomeOfAll } from './exporter.js';
import type { ExportQueue } from './queue.js';

/** What the simple and the batch processors of spans and log records have in common. */
export abstract class ExportingProcessor<Item> {
  /** @internal */
  protected readonly queue: ExportQueue<Item>;

  /** @internal */
  protected constructor(queue: ExportQueue<Item>) {
    this.queue = queue;
  }

  /** Exports all that waits. It gives up after `timeoutMs`, 30,000 by default. */
  forceFlush(timeoutMs?: number): Promise<ExportOutcome> {
    return this.queue.forceFlush(timeoutMs);
  }

  /** Flushes, then shuts the exporter down. Each step gives up after `timeoutMs`. */
  shutdown(timeoutMs?: number): Promise<ExportOutcome> {
    return this.queue.shutdown(timeoutMs);
  }
}

/** Several processors as one. They are called in order, and one that throws does not stop the others. */
export abstract class CompositeProcessor<Processor extends IFlushable> {
  private processors: Processor[];
  private diagnostics?: Diagnostics;
  private closing?: Promise<ExportOutcome>;
  private readonly report: Report = (error) => this.diagnostics?.reportCallback(error);

  constructor(processors: Processor[] = []) {
    this.processors = ([] as Processor[]).concat(processors);
  }

  add(processor: Processor): void {
    this.processors = this.processors.concat(processor);
  }

  /** Flushes all of them at once, and gives the worst outcome. */
  forceFlush(timeoutMs?: number): Promise<ExportOutcome> {
    return this.closing ?? outcomeOfAll(this.processors, 'forceFlush', timeoutMs, this.report);
  }

  /** Finishes its work, and takes no more. */
  shutdown(timeoutMs?: number): Promise<ExportOutcome> {
    return (this.closing ??= outcomeOfAll(this.processors, 'shutdown', timeoutMs, this.report));
  }

  /** @internal */
  protected each(diagnostics: Diagnostics | undefined, call: (processor: Processor) => void): void {
    this.diagnostics = diagnostics ?? this.diagnostics;
    if (!this.closing) for (const processor of this.processors) attempt(this.report, () => call(processor));
  }
}
