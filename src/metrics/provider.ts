import { DiagnosticCode } from '../core/enums.js';
import { type ExportOutcome, outcomeOfAll, positiveOr } from '../exporting/exporter.js';
import { permissionOf } from '../exporting/permission.js';
import { coreOf, type CoreOwner } from '../core/owner.js';
import { createScope, scopeKey } from '../resource/scopes.js';
import type { Stop } from '../platform/guard.js';
import { merged, toText } from '../platform/values.js';
import { Meter } from './meter.js';
import { ChannelReader, type MetricReader } from './readers.js';
import { type MetricParts, Registry } from './registry.js';
import type { ExemplarFilter, IMeter, IMeterOptions, IView, Temporality } from './types.js';

/** The options of `createMeterProvider`. */
export interface IMeterProviderOptions {
  views?: IView[];
  /** Readers beside the one that sends to the instance's channels. */
  readers?: MetricReader[];
  /** How often metrics go to the channels. 60,000 by default. */
  exportIntervalMillis?: number;
  /** What `OtlpChannel` sends, delta by default. Application Insights gets the same either way. */
  temporality?: Temporality;
  /** The most series of one metric, the overflow series included. 2,000 by default. */
  cardinalityLimit?: number;
  /** 1,000 by default. */
  maxInstruments?: number;
  /** `trace_based` by default. */
  exemplarFilter?: ExemplarFilter;
}

/** What `createMeterProvider` returns. */
export interface IMeterProvider {
  /** The same name, version and options give the same meter. */
  getMeter(name: string, version?: string, options?: IMeterOptions): IMeter;
  /** Has all readers collect. `appInsights.flush()` does that too, and then flushes the channels. */
  forceFlush(timeoutMs?: number): Promise<ExportOutcome>;
  /** Collects a last time, and ignores later measurements. `appInsights.unload()` does the same. */
  shutdown(timeoutMs?: number): Promise<ExportOutcome>;
}

class MeterProvider implements IMeterProvider {
  private readonly registry: Registry;
  private readonly meters = new Map<string, IMeter>();
  private readonly stops: Stop[];
  private closing?: Promise<ExportOutcome>;

  constructor(
    private readonly parts: MetricParts,
    options: IMeterProviderOptions,
  ) {
    this.registry = new Registry(parts, {
      views: ([] as IView[]).concat(options.views ?? []).map((view) => merged(view)),
      cardinalityLimit: positiveOr(options.cardinalityLimit, 2000),
      maxInstruments: positiveOr(options.maxInstruments, 1000),
      exemplarFilter: this.choice('exemplarFilter', options.exemplarFilter, [
        'trace_based',
        'always_on',
        'always_off',
      ]),
    });
    const own = new ChannelReader(
      this.choice('temporality', options.temporality, ['delta', 'cumulative']),
      options.exportIntervalMillis,
    );
    for (const reader of ([own] as MetricReader[]).concat(options.readers ?? [])) {
      if (typeof reader?.attach === 'function') reader.attach(this.registry);
      else
        parts.diagnostics.warn(
          DiagnosticCode.InvalidConfig,
          'readers takes a ManualMetricReader or a PeriodicMetricReader of spanlight/metrics.',
        );
    }

    let wasGranted = true;
    const stopWatching = parts.settings.watch(() => {
      const permission = permissionOf(parts);
      if (permission === 'denied') this.registry.clear();
      if (permission === 'granted' && !wasGranted) this.registry.wakeReaders();
      wasGranted = permission === 'granted';
    });
    this.stops = [
      stopWatching,
      parts.consent.onDeny(() => this.registry.clear()),
      parts.lifetime.onFlush(() => this.forceFlush().then((outcome) => outcome === 'success')),
      parts.lifetime.onUnload(() => this.stopAtUnload()),
    ];
  }

  getMeter(name: string, version?: string, options?: IMeterOptions): IMeter {
    const { schemaUrl, attributes } = merged(options);
    const scope = createScope(name, version, schemaUrl, attributes);
    const key = scopeKey(scope);
    if (!this.meters.has(key)) this.meters.set(key, new Meter(this.registry, scope));
    return this.meters.get(key)!;
  }

  forceFlush(timeoutMs?: number): Promise<ExportOutcome> {
    return (
      this.closing ??
      outcomeOfAll(this.registry.readers, 'forceFlush', timeoutMs, this.parts.diagnostics.reportCallback)
    );
  }

  shutdown(timeoutMs?: number): Promise<ExportOutcome> {
    for (const stop of this.stops.splice(0)) stop();
    return (this.closing ??= outcomeOfAll(
      this.registry.readers,
      'shutdown',
      timeoutMs,
      this.parts.diagnostics.reportCallback,
    ));
  }

  /** Unloading began with a flush, which was the last collection. The channels are gone by now. */
  private stopAtUnload(): void {
    const { readers } = this.registry;
    this.registry.readers = [];
    for (const reader of readers) void reader.shutdown();
    void this.shutdown();
  }

  /** `given` if it is one of `choices`, or else the first of them. */
  private choice<T extends string>(key: string, given: T | undefined, choices: T[]): T {
    if (given == null || choices.includes(given)) return given ?? choices[0];
    this.parts.diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      `${key} must be one of ${choices.join(', ')}, not "${toText(given)}".`,
    );
    return choices[0];
  }
}

/** Makes meters whose instruments are summed up in memory, and sent to the instance's channels at an interval. */
export function createMeterProvider(appInsights: CoreOwner, options?: IMeterProviderOptions): IMeterProvider {
  return new MeterProvider(coreOf(appInsights).parts, merged(options));
}
