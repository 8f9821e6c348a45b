import { CORE_DEFAULTS, type Setting } from '../../core/config/defaults.js';
import type { IDeliveryConfig, Options } from '../../core/config/options.js';
import { DiagnosticCode } from '../../core/enums.js';
import type { ICustomProperties, ITelemetryItem } from '../../core/pipeline/item.js';
import { parseUrl } from '../../platform/globals.js';
import { merged, toText } from '../../platform/values.js';
import { Channel } from '../delivery/channel.js';
import { createParcel } from '../delivery/parcel.js';
import type { Destination, Parcel, Refusal, Reply } from '../delivery/types.js';
import { Groups, pack, type Signal, SIGNALS, toJson, type Wrapper, wrapperOf } from './groups.js';
import { logRecordOf } from './logs.js';
import { metricPointOf } from './metrics.js';
import { spanOf } from './spans.js';

/** Any delivery setting may be given here for this channel alone. */
export interface IOtlpOptions extends IDeliveryConfig {
  /** The base of `/v1/traces`, `/v1/logs` and `/v1/metrics`. In a page it may be relative, such as `/otlp`. */
  url: string;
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

/** Sends all telemetry to an OpenTelemetry back end, as OTLP/HTTP JSON. It needs no connection string. */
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
  private base?: { given: unknown; url?: URL };

  constructor(options: IOtlpOptions) {
    super();
    this.options = merged(options);
    this.identifier = this.options.identifier ?? 'OtlpChannel';
  }

  /** Reads a key from this channel's part of `extensionConfig`, its options, or else the root of the config. */
  override readonly setting = ((key: keyof Options) => {
    const inherited = NOT_INHERITED.includes(key) ? undefined : this.parts.settings.get(key);
    const own = this.ownSetting(key);
    if (own == null || (inherited && PROHIBITIONS.includes(key))) return inherited;
    return this.parts.settings.coerce(key, own, (CORE_DEFAULTS as ICustomProperties)[key]) ?? inherited;
  }) as Setting;

  /** @internal */
  protected destinations(): Destination[] {
    return SIGNALS.map((signal) => ({
      url: () => this.urlOf(signal),
      pack: (parcels) => pack(signal, parcels),
      headers: () => this.ownSetting('headers') as Record<string, string> | undefined,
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
    if (signal === TRACES) return parcelsOf(spanOf(item, (exception) => this.arrived.has(exception)));
    if (signal === METRICS) {
      const { metric, type, shape, point } = metricPointOf(item);
      return parcelsOf(point, wrapperOf({ ...metric, [type]: { ...shape, dataPoints: [] } }));
    }
    const record = logRecordOf(item, this.hasSeenView);
    this.hasSeenView ||= item.baseType === 'PageviewData';
    return parcelsOf(record);
  }

  private ownSetting(key: string): unknown {
    return this.parts.settings.values.extensionConfig?.[this.identifier]?.[key] ?? this.options[key];
  }

  private urlOf({ path }: Signal): string | undefined {
    const given = this.ownSetting('url');
    // A relative URL is resolved once, so that it does not move when the app changes its route.
    if (!this.base || this.base.given !== given) this.base = { given, url: this.resolve(given) };
    const { url } = this.base;
    return (
      url &&
      `${url.origin}${url.pathname.replace(/(\/v1\/(traces|logs|metrics))?\/*$/, '')}/v1/${path}${url.search}`
    );
  }

  private resolve(given: unknown): URL | undefined {
    const url = given && typeof given === 'string' ? parseUrl(given) : undefined;
    if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
    this.parts.diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      `${this.identifier} sends nothing: its url must be an http(s) URL without a password, and absolute outside a page, not "${toText(given)}".`,
    );
    return undefined;
  }

  /** A partial success says how many records were rejected, not which. They are never sent again. */
  private readReply(signal: Signal, { status, body }: Reply, count: number): Refusal[] {
    const partial = JSON.parse(body!).partialSuccess ?? {};
    const rejected = Math.min(Number(partial[signal.rejected]) || 0, count);
    const why = partial.errorMessage ? toText(partial.errorMessage) : '';
    if (rejected < 1 && why)
      this.parts.diagnostics.warn(DiagnosticCode.SendFailed, `${this.urlOf(signal)} warns: ${why}`);
    const message = `It rejected ${rejected} of ${count} records. ${why}`;
    return [...Array(Math.max(Math.floor(rejected), 0))].map((_, index) => ({ index, status, message }));
  }
}
