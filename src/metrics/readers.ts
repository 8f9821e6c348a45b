import { DiagnosticCode } from '../core/enums.js';
import { type ExportOutcome, outcomeOf, positiveOr, worstOf } from '../exporting/exporter.js';
import { permissionOf } from '../exporting/permission.js';
import { ExportQueue } from '../exporting/queue.js';
import { Schedule } from '../exporting/schedule.js';
import { defaultResource } from '../resource/resource.js';
import { attempt, type Report } from '../platform/guard.js';
import type { ExitEvent } from '../platform/lifecycle.js';
import type { Collection } from './collection.js';
import type { IMetricExporter, IResourceMetrics } from './data-types.js';
import { resourceMetricsOf } from './metric-data.js';
import { isAdditive, metricItem } from './metric-item.js';
import type { Registry } from './registry.js';
import type { InstrumentType, Temporality } from './types.js';
import { isUpDown } from './views.js';

/** How long a collection waits for callbacks. It is well within what `flush()` and `unload()` allow. */
const CALLBACK_WAIT_MS = 3000;

/** Collects the metrics of one provider. Each reader sees every measurement, whatever the others do. */
export abstract class MetricReader {
  /** @internal */
  protected registry?: Registry;
  /** @internal */
  protected readonly report: Report = (error) => this.registry?.parts.diagnostics.reportCallback(error);
  private closing?: Promise<ExportOutcome>;

  protected constructor(private readonly temporality: Temporality | undefined) {}

  /** Collects, and hands the result on. It gives up after `timeoutMs`, 30,000 by default. */
  forceFlush(timeoutMs?: number): Promise<ExportOutcome> {
    return this.closing ?? outcomeOf(() => this.flush?.(), timeoutMs, this.report);
  }

  /** Flushes a last time, and collects no more. */
  shutdown(timeoutMs?: number): Promise<ExportOutcome> {
    return (this.closing ??= this.forceFlush(timeoutMs).then((flushed) =>
      outcomeOf(() => this.close(), timeoutMs, this.report).then((closed) => worstOf([flushed, closed])),
    ));
  }

  /** @internal */
  attach(registry: Registry): void {
    if (this.registry)
      return registry.parts.diagnostics.warn(
        DiagnosticCode.InvalidConfig,
        'A metric reader serves one provider, and was skipped.',
      );
    this.registry = registry;
    registry.readers = registry.readers.concat(this);
    this.start?.();
  }

  /** @internal */
  isCumulativeFor(type: InstrumentType): boolean {
    return this.temporality !== 'delta' || isUpDown(type);
  }

  /** @internal Hears that there is something to collect. */
  wake?(): void;

  /** @internal */
  protected start?(): void;

  /** @internal */
  protected flush?(): unknown;

  /** @internal */
  protected close(): unknown {
    const { registry } = this;
    if (registry) registry.readers = registry.readers.filter((other) => other !== this);
    return undefined;
  }

  /** @internal */
  protected dataOf(collection: Collection): IResourceMetrics {
    return resourceMetricsOf(this.registry?.parts.settings.values.resource ?? defaultResource(), collection);
  }
}

/** Collects when it is asked to. Its points are cumulative by default. */
export class ManualMetricReader extends MetricReader {
  constructor(options?: { temporality?: Temporality }) {
    super(options?.temporality);
  }

  /** Runs the observable callbacks, and gives all metrics that have points. */
  collect(): Promise<IResourceMetrics> {
    return new Promise((resolve) => {
      const finish = (collection: Collection): void => resolve(this.dataOf(collection));
      if (this.registry) this.registry.collect(this, CALLBACK_WAIT_MS, finish);
      else finish({ time: 0, metrics: [] });
    });
  }
}

/** Collects at an interval for as long as there is something to report, and when the page or process may go. */
abstract class ScheduledReader extends MetricReader {
  private schedule?: Schedule;

  protected constructor(
    temporality: Temporality | undefined,
    private readonly intervalMs: number | undefined,
  ) {
    super(temporality);
  }

  /** @internal */
  override wake(): void {
    this.schedule?.request();
  }

  /** @internal Hands a collection on. Says whether that is worth doing again without a new measurement. */
  protected abstract deliver(collection: Collection): boolean;

  /** @internal */
  protected override start(): void {
    const intervalMs = positiveOr(this.intervalMs, 60000);
    this.schedule = new Schedule((exit) => void this.run(exit).catch(this.report), intervalMs, this.report);
  }

  /** @internal */
  protected override flush(): Promise<unknown> {
    return this.run();
  }

  /** @internal */
  protected override close(): unknown {
    this.schedule?.stop();
    this.schedule = undefined;
    return super.close();
  }

  private run(exit?: ExitEvent): Promise<boolean> {
    const { registry } = this;
    this.schedule?.cancel();
    // Until there is consent, measurements go on being summed up, which takes no more room.
    if (!registry || permissionOf(registry.parts) !== 'granted')
      return Promise.resolve(!registry || permissionOf(registry.parts) === 'denied');
    const waitMs = exit && exit !== 'beforeExit' ? 0 : CALLBACK_WAIT_MS;
    return new Promise((resolve) =>
      registry.collect(this, waitMs, (collection) => {
        const hasMore = this.deliver(collection) || registry.hasObservers;
        // Sending keeps Node alive, and it would then come back here for ever.
        if (hasMore && exit !== 'beforeExit') this.schedule?.repeat();
        resolve(true);
      }),
    );
  }
}

/** Tracks each point as an item, for the channels. Every provider has one. */
export class ChannelReader extends ScheduledReader {
  constructor(temporality: Temporality, intervalMs: number | undefined) {
    super(temporality, intervalMs);
  }

  /** @internal */
  protected deliver({ metrics, time }: Collection): boolean {
    const { parts } = this.registry!;
    let hasStandingPoints = false;
    for (const { store, points } of metrics) {
      // Application Insights would take a total that has not changed for one more sample, of zero.
      const skipsUnchanged = !!parts.connector.connection && isAdditive(store.stream);
      hasStandingPoints ||= store.isCumulative && !skipsUnchanged;
      for (const point of points)
        if (point.change || !skipsUnchanged) parts.sink.track(metricItem(store, point, time));
    }
    return hasStandingPoints;
  }
}

/** The options of `PeriodicMetricReader`. */
export interface IPeriodicReaderOptions {
  exporter: IMetricExporter;
  /** 60,000 by default. */
  exportIntervalMillis?: number;
  /** 30,000 by default. */
  exportTimeoutMillis?: number;
  /** By default what the exporter asks for, or else cumulative. */
  temporality?: Temporality;
}

/** Hands metrics to an exporter at an interval, and when the page is hidden. */
export class PeriodicMetricReader extends ScheduledReader {
  private readonly queue: ExportQueue<IResourceMetrics>;

  constructor(private readonly options: IPeriodicReaderOptions) {
    super(options.temporality, options.exportIntervalMillis);
    const { exporter, exportTimeoutMillis } = options;
    this.queue = new ExportQueue<IResourceMetrics>(
      {
        export: ([metrics], done) => exporter.export(metrics, done),
        forceFlush: () => exporter.forceFlush?.(),
        shutdown: () => exporter.shutdown?.(),
      },
      true,
      { maxExportBatchSize: 1, maxQueueSize: 64, exportTimeoutMillis },
    );
  }

  /** @internal */
  override isCumulativeFor(type: InstrumentType): boolean {
    const { exporter, temporality } = this.options;
    const asked = temporality
      ? undefined
      : attempt(this.report, () => exporter.selectAggregationTemporality?.(type));
    return asked === undefined ? super.isCumulativeFor(type) : asked !== 0;
  }

  /** @internal */
  protected deliver(collection: Collection): boolean {
    if (collection.metrics.length) this.queue.add(this.dataOf(collection), this.registry!.parts);
    return collection.metrics.some(({ store }) => store.isCumulative);
  }

  /** @internal */
  protected override flush(): Promise<unknown> {
    return super.flush().then((collected) => collected && this.queue.forceFlush());
  }

  /** @internal */
  protected override close(): unknown {
    super.close();
    return this.queue.shutdown();
  }
}
