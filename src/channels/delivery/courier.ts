import { FeatureOptInMode, TransportType } from '../../core/enums.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt } from '../../platform/guard.js';
import { markOwnEndpoint } from '../../platform/own-requests.js';
import { keysOf, merged } from '../../platform/values.js';
import type { Shipment } from './shipment.js';
import {
  type Post,
  supportsKeepalive,
  type Transport,
  viaBeacon,
  viaFetch,
  viaOverride,
  viaXhr,
} from './transports.js';
import type { DeliveryHost, Destination } from './types.js';

const AZURE_ENDPOINT =
  /^https:\/\/[\w.-]+\.(services\.visualstudio\.com|applicationinsights\.(azure\.c(om|n)|us))[:/]/i;

function gzip(body: Post['body']): Promise<Uint8Array<ArrayBuffer>> {
  const stream = new Blob([body]).stream().pipeThrough(new CompressionStream('gzip'));
  return new Response(stream).arrayBuffer().then((buffer) => new Uint8Array(buffer));
}

/** Turns a batch into a request: the choice of transport, headers and compression. */
export class Courier {
  /** Set once the endpoint, or its CORS policy, has turned a compressed request down. */
  gzipFailed = false;
  /** There is no time to ask for headers at exit, so the last ones serve. */
  private lastHeaders?: Record<string, string>;

  constructor(
    private readonly host: DeliveryHost,
    private readonly destination: Destination,
  ) {}

  /** The transports that may be used, best first. At exit, only those that outlive the page. */
  transports(isExit: boolean): Transport[] {
    const { setting } = this.host;
    const override = setting('httpXHROverride');
    const needsHeaders = !!setting('getHeaders') || keysOf(this.destination.headers?.()).length > 0;
    const beaconIsOn = isExit ? !setting('onunloadDisableBeacon') : !setting('isBeaconApiDisabled');
    const preferred = ([] as number[]).concat(setting(isExit ? 'unloadTransports' : 'transports') ?? []);
    const usable: Record<number, Transport | false | undefined> = {
      [TransportType.Fetch]:
        !!optionalGlobal('fetch') &&
        (!isExit || (supportsKeepalive() && !setting('onunloadDisableFetch'))) &&
        viaFetch,
      [TransportType.Xhr]:
        !!optionalGlobal('XMLHttpRequest') &&
        !setting('disableXhr') &&
        (!isExit || preferred[0] === TransportType.Xhr) &&
        viaXhr,
      [TransportType.Beacon]:
        !!optionalGlobal('navigator')?.sendBeacon &&
        this.destination.acceptsBeacon &&
        !needsHeaders &&
        (beaconIsOn || preferred.indexOf(TransportType.Beacon) >= 0) &&
        viaBeacon,
    };
    const builtIn = preferred
      .concat(
        isExit ? [] : TransportType.Beacon,
        TransportType.Fetch,
        TransportType.Beacon,
        TransportType.Xhr,
      )
      .map((type) => usable[type])
      .filter(
        (transport, index, all): transport is Transport => !!transport && all.indexOf(transport) === index,
      );

    if (isExit && setting('getHeaders') && !this.lastHeaders) return [];
    return override?.sendPOST && (setting('alwaysUseXhrOverride') || !builtIn.length)
      ? [viaOverride(override, isExit)]
      : builtIn;
  }

  /** Packs the batch, waits for headers and compression if there are any, and has the shipment post it. */
  send(shipment: Shipment, transports: Transport[], keepalive: boolean): void {
    const { setting } = this.host;
    const url = this.destination.url()!;
    const packed = this.destination.pack(shipment.parcels);
    const getHeaders = setting('getHeaders');
    const compress = !shipment.isExit && transports[0] !== viaBeacon && this.wantsGzip();
    const post = (body: Post['body']): void =>
      shipment.post(
        {
          url,
          body,
          headers: this.headers(compress),
          credentials: setting('credentials') ?? 'omit',
          keepalive,
          decode: this.destination.decoder?.(),
        },
        transports,
      );

    markOwnEndpoint(url);
    if (shipment.isExit || !(getHeaders || compress)) return attempt(shipment.fail, () => post(packed));
    Promise.all([
      new Promise<Record<string, string> | undefined>((resolve) => resolve(getHeaders?.())),
      compress ? gzip(packed) : packed,
    ])
      .then(([headers, body]) => {
        this.lastHeaders = headers ?? {};
        shipment.isCompressed = compress;
        post(body);
      })
      .catch(shipment.fail);
  }

  private wantsGzip(): boolean {
    const { setting, parts } = this.host;
    const { zipPayload, zipPayloadV2 } = parts.settings.values.featureOptIn ?? {};
    const isOptedInToV2 =
      zipPayloadV2?.mode === FeatureOptInMode.enable &&
      zipPayload?.mode !== FeatureOptInMode.disable &&
      (!!setting('enableCompressionForCustomEndpoint') || AZURE_ENDPOINT.test(this.destination.url()!));
    const isAskedFor =
      setting('enableGzip') ?? (zipPayload?.mode === FeatureOptInMode.enable || isOptedInToV2);
    return isAskedFor && !this.gzipFailed && !!optionalGlobal('CompressionStream');
  }

  private headers(isCompressed: boolean): Post['headers'] {
    return merged(
      { 'Content-Type': 'application/json' },
      this.destination.headers?.(),
      this.lastHeaders,
      isCompressed && { 'Content-Encoding': 'gzip' },
    ) as Post['headers'];
  }
}
