import { DiagnosticCode } from '../../core/enums.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { put } from '../../platform/values.js';
import { GLOBAL_ENDPOINT } from '../../core/config/connection-string.js';
import { Channel } from '../delivery/channel.js';
import type { Destination, Parcel, Refusal, Reply } from '../delivery/types.js';
import { encodeEnvelope, itemOfEvent } from './envelope.js';
import { takeInheritedBuffers } from './inherited-buffers.js';

const RETRY_CODES = [401, 408, 429, 500, 502, 503, 504];
const QUOTA_CODES = [402, 439];

/** The channel that posts envelopes to the Application Insights ingestion endpoint. */
export class Sender extends Channel {
  readonly identifier = 'AppInsightsChannelPlugin';
  readonly priority = 1001;
  /** The application id that the service has given in a reply, if any. */
  appId?: string;
  private readonly addedHeaders: Record<string, string> = {};

  /** Adds a header to every later request, as `customHeaders` does. */
  addHeader(name: string, value: string): void {
    put(this.addedHeaders, name, value);
  }

  /** Sends all that is held, without waiting for the outcome. */
  triggerSend(isAsync?: boolean): void {
    this.flush(isAsync);
  }

  /** @internal */
  protected destinations(): Destination[] {
    return [
      {
        url: () => this.url(),
        storageId: () => this.parts.connector.connection?.instrumentationKey ?? '',
        pack: (parcels) => this.pack(parcels),
        headers: () => this.headers(),
        acceptsBeacon: true,
        retryCodes: RETRY_CODES,
        quotaCodes: QUOTA_CODES,
        refusals: (reply) => this.readReply(reply),
        inherit: () => takeInheritedBuffers(this),
      },
    ];
  }

  /** @internal */
  protected encode(item: ITelemetryItem): Parcel[] {
    // Without a connection, the core runs only for another channel's sake.
    if (!this.parts.connector.connection) return [];
    const blank = this.setting('convertUndefined');
    const parcels = [encodeEnvelope(item, blank, this.reportCut)];
    for (const event of item.span?.events ?? []) {
      // A recorded exception has been sent already, as an item of its own.
      if (!event.item) parcels.push(encodeEnvelope(itemOfEvent(item, event), blank, this.reportCut));
    }
    return parcels;
  }

  private readonly reportCut = ({ baseType }: ITelemetryItem): void =>
    this.parts.diagnostics.warn(
      DiagnosticCode.LimitReached,
      `An item of type ${baseType} was trimmed to the service's limits.`,
    );

  private pack(parcels: Parcel[]): string {
    const bodies = parcels.map((parcel) => parcel.body);
    if (this.setting('emitLineDelimitedJson')) return bodies.join('\n');
    // Adding the brackets afterwards would copy the whole batch again.
    bodies[0] = '[' + bodies[0];
    bodies[bodies.length - 1] += ']';
    return bodies.join();
  }

  private url(): string | undefined {
    const { connection } = this.parts.connector;
    const config = this.parts.settings.values;
    return connection && (config.extensionConfig?.[this.identifier]?.endpointUrl || connection.endpointUrl);
  }

  private headers(): Record<string, string> {
    const headers = {};
    // The global endpoint's CORS policy admits no other headers.
    if (this.url() === GLOBAL_ENDPOINT) return headers;
    for (const { header, value } of this.setting('customHeaders') ?? []) put(headers, header, value);
    return { ...headers, ...this.addedHeaders };
  }

  private readReply({ status, body }: Reply): Refusal[] {
    const { appId, errors } = JSON.parse(body!) as {
      appId?: unknown;
      errors: { index: number; statusCode: number; message?: string }[];
    };
    if (typeof appId === 'string' && /^[\w-]{1,64}$/.test(appId)) this.appId = appId;
    return status === 206
      ? errors.map(({ index, statusCode, message }) => ({ index, status: statusCode, message }))
      : [];
  }
}
