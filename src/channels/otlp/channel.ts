import { otlpFromEnvironment } from '#server-only';
import { CORE_DEFAULTS, type Setting } from '../../core/config/defaults.js';
import type { IDeliveryConfig, Options } from '../../core/config/options.js';
import { DiagnosticCode } from '../../core/enums.js';
import type { ICustomProperties, ITelemetryItem } from '../../core/pipeline/item.js';
import { attempt } from '../../platform/guard.js';
import { merged } from '../../platform/values.js';
import { Channel } from '../delivery/channel.js';
import { createParcel } from '../delivery/parcel.js';
import type { Destination, Parcel, Refusal, Reply } from '../delivery/types.js';
import { reasonIn } from '../delivery/verdict.js';
import type { Encoding, IOtlpEncoding } from './encoding.js';
import { Groups, pack, type Signal, SIGNALS, toJson, type Wrapper, wrapperOf } from './groups.js';
import { logRecordOf } from './logs.js';
import { metricPointOf } from './metrics.js';
import { spanOf } from './spans.js';
import { checkUrl, signalUrl } from './urls.js';

/** Any delivery setting may be given here for this channel alone. */
export interface IOtlpOptions extends IDeliveryConfig {
  /** The base of `/v1/traces`, `/v1/logs` and `/v1/metrics`. In a page it may be relative, such as `/otlp`. */
  url: string;
  /** The whole URL of a signal, in place of the one under `url`. A signal that has neither is not sent. */
  urls?: { traces?: string; logs?: string; metrics?: string };
  /** Give the export `protobuf` to send that in place of JSON. */
  encoding?: IOtlpEncoding;
  headers?: Record<string, string>;
  /** Tells two such channels apart in `extensionConfig`, `getStats` and notifications. */
  identifier?: string;
}

// Places in SIGNALS.
const TRACES = 0;
const LOGS = 1;
const METRICS = 2;

/** The statuses that OTLP/HTTP lets a client retry. */
const RETRY_CODES = [429, 502, 503, 504];

/** At the root of the config these are meant for the Application Insights endpoint, and may hold its secrets. */
const NOT_INHERITED = [
  'url',
  'headers',
  'getHeaders',
  'credentials',
  'httpXHROverride',
  'alwaysUseXhrOverride',
  'retryCodes',
];

/** A channel can turn these on for itself, but not off against the root of the config. */
const PROHIBITIONS = ['disableTelemetry', 'isStorageUseDisabled'];

/** A histogram's bucket may take 4 bytes in JSON and takes 16 in protobuf. All else is smaller there. */
const EXTRA_BUCKET_BYTES = 12;

function hasAny(urls: ICustomProperties | undefined): boolean {
  return SIGNALS.some(({ path }) => urls?.[path]);
}

/** Sends all telemetry to an OpenTelemetry back end, as OTLP/HTTP. It needs no connection string. */
export class OtlpChannel extends Channel {
  readonly identifier: string;
  readonly priority = 1011;
  readonly isStandalone = true;
  private readonly options: ICustomProperties;
  private readonly groups = SIGNALS.map((signal) => new Groups(signal));
  /** The recorded exceptions that no plugin dropped. Each goes out as an event of its span. */
  private readonly arrived = new WeakSet<ITelemetryItem>();
  /** The first page view stands for the document's load, and later ones for routes within it. */
  private hasSeenView = false;
  private readonly resolved = new Map<unknown, URL | undefined>();
  private readonly variables = otlpFromEnvironment?.();

  constructor(options: IOtlpOptions);
  /** `url` may be left out beside `urls`, and on a server that has `OTEL_EXPORTER_OTLP_ENDPOINT`. */
  constructor(options?: Partial<IOtlpOptions>);
  constructor(options?: Partial<IOtlpOptions>) {
    super();
    this.options = merged(options);
    this.identifier = this.options.identifier ?? 'OtlpChannel';
  }

  /** Reads a key from this channel's part of `extensionConfig`, its options, or else the root of the config. */
  override readonly setting = ((key: keyof Options) => {
    const inherited = NOT_INHERITED.includes(key) ? undefined : this.parts.settings.get(key);
    const own = this.ownSetting(key) ?? this.variables?.setting(key, inherited, (path) => this.urlOf(path));
    if (own == null || (inherited && PROHIBITIONS.includes(key))) return inherited;
    return this.parts.settings.coerce(key, own, (CORE_DEFAULTS as ICustomProperties)[key]) ?? inherited;
  }) as Setting;

  /** @internal */
  protected destinations(): Destination[] {
    return SIGNALS.map((signal) => ({
      url: () => this.urlOf(signal.path),
      pack: (parcels) => this.pack(signal, parcels),
      decoder: () => this.encodingOf(signal)?.decode.bind(null, signal),
      headers: () => this.headersOf(signal),
      retryCodes: RETRY_CODES,
      refusals: (reply, count) => this.readReply(signal, reply, count),
    }));
  }

  /** @internal */
  protected override destinationOf({ baseType }: ITelemetryItem): number {
    if (baseType === 'RemoteDependencyData' || baseType === 'RequestData') return TRACES;
    return baseType === 'MetricData' ? METRICS : LOGS;
  }

  /** @internal */
  protected encode(item: ITelemetryItem): Parcel[] {
    const signal = this.destinationOf(item);
    const parcelsOf = (record: object, ...inner: Wrapper[]): Parcel[] => [
      createParcel(item, toJson(record), this.groups[signal].of(item, this.parts.redaction.redact, ...inner)),
    ];

    if (item.isSpanEvent) {
      this.arrived.add(item);
      return [];
    }
    if (this.isLeftOut(SIGNALS[signal])) return [];
    if (signal === TRACES) return parcelsOf(spanOf(item, (exception) => this.arrived.has(exception)));
    if (signal === METRICS) {
      const { metric, type, shape, point } = metricPointOf(item);
      const parcels = parcelsOf(point, wrapperOf({ ...metric, [type]: { ...shape, dataPoints: [] } }));
      // What is handed over at exit must fit the keepalive budget as it is on the wire.
      if (this.encodingOf(SIGNALS[signal]))
        parcels[0].bytes += EXTRA_BUCKET_BYTES * (item.otel?.buckets?.counts.length ?? 0);
      return parcels;
    }
    const record = logRecordOf(item, this.hasSeenView);
    this.hasSeenView ||= item.baseType === 'PageviewData';
    return parcelsOf(record);
  }

  private ownSetting(key: string): unknown {
    return this.parts.settings.values.extensionConfig?.[this.identifier]?.[key] ?? this.options[key];
  }

  /** The URLs as they are given. Variables count only if the app gives none, so they add no destination. */
  private givenUrls(): { url?: unknown; urls?: ICustomProperties } {
    const own = {
      url: this.ownSetting('url'),
      urls: this.ownSetting('urls') as ICustomProperties | undefined,
    };
    return own.url || hasAny(own.urls) ? own : (this.variables ?? own);
  }

  /** Only the other signals have a URL, so this one is not wanted. */
  private isLeftOut({ path }: Signal): boolean {
    const { url, urls } = this.givenUrls();
    return !url && !urls?.[path] && hasAny(urls);
  }

  private urlOf(path: string): string | undefined {
    const { url: base, urls } = this.givenUrls();
    const own = urls?.[path];
    const given = own || base;
    if (!given && hasAny(urls)) return undefined;
    // A relative URL is resolved once, so that it does not move when the app changes its route.
    if (!this.resolved.has(given)) this.resolved.set(given, this.resolve(given));
    const url = this.resolved.get(given);
    return url && signalUrl(url, own ? undefined : path);
  }

  /** No diagnostic can be sent without a URL, so the reason also goes to the console. */
  private resolve(given: unknown): URL | undefined {
    const { diagnostics } = this.parts;
    const url = checkUrl(given);
    if (typeof url !== 'string') return url;
    const message = `${this.identifier} sends nothing: ${url}.`;
    diagnostics.logger.errorToConsole?.(message);
    diagnostics.warn(DiagnosticCode.InvalidConfig, message);
    return undefined;
  }

  private encodingOf({ path }: Signal): Encoding | undefined {
    const own = this.ownSetting('encoding') as Encoding | undefined;
    if (!own) return this.variables?.encodingFor(path, this.urlOf(path));
    if (own.encode as unknown) return own;
    this.parts.diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      `${this.identifier} sends JSON: its encoding must be the export protobuf of spanlight/otlp.`,
    );
    return undefined;
  }

  private headersOf(signal: Signal): Record<string, string> {
    const { path } = signal;
    const own = this.ownSetting('headers');
    const encoding = this.encodingOf(signal);
    return merged(
      encoding && { 'Content-Type': encoding.contentType },
      !this.ownSetting('getHeaders') && this.variables?.headersFor(path, this.urlOf(path), own),
      own,
    ) as Record<string, string>;
  }

  private pack(signal: Signal, parcels: Parcel[]): string | Uint8Array<ArrayBuffer> {
    const json = pack(signal, parcels);
    // Only what was damaged in storage cannot be encoded. The endpoint then refuses it, as it would in JSON.
    return (
      attempt(this.parts.diagnostics.report, () => this.encodingOf(signal)?.encode(signal, json)) ?? json
    );
  }

  /** A partial success says how many records were rejected, not which. They are never sent again. */
  private readReply(signal: Signal, { status, body }: Reply, count: number): Refusal[] {
    const partial = JSON.parse(body!).partialSuccess ?? {};
    const rejected = Math.min(Number(partial[signal.rejected]) || 0, count);
    const why = reasonIn(partial.errorMessage);
    if (rejected < 1 && why)
      this.parts.diagnostics.warn(DiagnosticCode.SendFailed, `${this.urlOf(signal.path)} warns: ${why}`);
    const message = `It rejected ${rejected} of ${count} records. ${why}`;
    return [...Array(Math.max(Math.floor(rejected), 0))].map((_, index) => ({ index, status, message }));
  }
}
