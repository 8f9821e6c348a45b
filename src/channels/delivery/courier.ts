import { describeError } from '../../core/observers/diagnostics.js';
import { DiagnosticCode, TransportType } from '../../core/enums.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt, ignore, type Stop } from '../../platform/guard.js';
import { markOwnEndpoint } from '../../platform/own-requests.js';
import { withoutHooks } from '../../platform/patch.js';
import { byteLength } from '../../platform/text.js';
import { afterThisTask, startTimer } from '../../platform/timers.js';
import { keysOf, merged } from '../../platform/values.js';
import {
  NO_REPLY,
  type Post,
  supportsKeepalive,
  type Transport,
  viaBeacon,
  viaFetch,
  viaOverride,
  viaXhr,
} from './transports.js';
import type { DeliveryHost, Destination, Parcel, Reply } from './types.js';

/**
 * All of a page's keepalive requests and beacons may carry 64 KiB at one time. The rest is left to the app:
 * whichever request went over the limit would be refused whole.
 */
const KEEPALIVE_BUDGET = 58000;

/** What a destination may add to the parcels of a batch. */
export const PACKING_BYTES = 200;

let keepaliveInFlight = 0;

export function keepaliveRoom(): number {
  return KEEPALIVE_BUDGET - keepaliveInFlight;
}

/** One request, from preparation to reply. */
export interface Shipment {
  readonly parcels: Parcel[];
  /** Whether the browser will finish it after the page has gone. */
  outlivesPage?: boolean;
  isCompressed?: boolean;
  /** Stops waiting for the reply, and aborts the request unless it outlives the page. */
  abandon: Stop;
}

function gzip(text: string): Promise<Uint8Array<ArrayBuffer>> {
  const stream = new Blob([text]).stream().pipeThrough(new CompressionStream('gzip'));
  return new Response(stream).arrayBuffer().then((buffer) => new Uint8Array(buffer));
}

/** Turns a batch into a request: the choice of transport, headers, compression and the time limit. */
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

  /** Starts the request. `done` is called once, unless the shipment is abandoned first. */
  send(
    shipment: Shipment,
    transports: Transport[],
    isExit: boolean,
    mayKeepAlive: boolean,
    done: (reply: Reply) => void,
  ): void {
    const { parts, setting } = this.host;
    const url = this.destination.url()!;
    const text = this.destination.pack(shipment.parcels);
    let abort: Stop = ignore;
    let budgeted = 0;
    let isOver = false;

    const releaseBudget = (): void => {
      keepaliveInFlight -= budgeted;
      budgeted = 0;
    };
    const close = (): boolean => {
      const wasOpen = !isOver;
      isOver = true;
      stopTimer();
      releaseBudget();
      return wasOpen;
    };
    const finish = (reply: Reply): void =>
      void (close() && attempt(parts.diagnostics.report, () => done(reply)));
    const fail = (error: unknown): void => {
      parts.diagnostics.warn(
        DiagnosticCode.SendFailed,
        `A request could not be made: ${describeError(error)}`,
      );
      finish(NO_REPLY);
    };
    const stopTimer = startTimer(
      () => {
        finish(NO_REPLY);
        abort();
      },
      setting('requestTimeoutMs'),
      parts.diagnostics.report,
    );
    shipment.abandon = () => {
      isOver = true;
      stopTimer();
      if (shipment.outlivesPage) return;
      close();
      abort();
    };

    const post = (
      body: Post['body'],
      [transport, ...others]: Transport[],
      wantsKeepalive = mayKeepAlive,
    ): void => {
      if (isOver) return;
      releaseBudget();
      if (!transport) throw new Error('no transport is available');
      const bytes =
        typeof body === 'string' && body.length <= KEEPALIVE_BUDGET ? byteLength(body) : body.length;
      const keepalive =
        transport === viaFetch && wantsKeepalive && supportsKeepalive() && bytes <= keepaliveRoom();
      const encoding = shipment.isCompressed && { 'Content-Encoding': 'gzip' };
      const headers = merged(
        { 'Content-Type': 'application/json' },
        this.destination.headers?.(),
        this.lastHeaders,
        encoding,
      );
      const request = {
        url,
        body,
        headers,
        credentials: setting('credentials') ?? 'omit',
        keepalive,
      } as Post;
      let isUnderway = false;
      const onReply = (reply: Reply): void => {
        if (reply.status) finish(reply);
        // Chromium rejects a keepalive request as the page is left, and completes it all the same.
        else if (keepalive && isUnderway) startTimer(() => finish(reply), 0, parts.diagnostics.report, true);
        // Firefox gives its budget back late. What it refused outright has not left, so it can go again.
        else if (keepalive && !isExit) attempt(fail, () => post(body, [transport], false));
        else finish(reply);
      };
      if (keepalive) keepaliveInFlight += budgeted = bytes;
      shipment.outlivesPage = keepalive || (isExit && transport !== viaXhr);
      if (transport !== viaBeacon || isExit || !others.length)
        abort = withoutHooks(() => transport(request, onReply));
      else viaBeacon(request, (reply) => (reply.status ? finish(reply) : post(body, others)));
      afterThisTask(() => (isUnderway = true), ignore);
    };

    markOwnEndpoint(url);
    const getHeaders = setting('getHeaders');
    const wantsGzip = setting('enableGzip') ?? parts.settings.values.featureOptIn?.zipPayload?.mode === 3;
    const compress =
      !isExit &&
      wantsGzip &&
      !this.gzipFailed &&
      transports[0] !== viaBeacon &&
      !!optionalGlobal('CompressionStream');
    if (isExit || !(getHeaders || compress)) return attempt(fail, () => post(text, transports));

    Promise.all([
      new Promise<Record<string, string> | undefined>((resolve) => resolve(getHeaders?.())),
      compress ? gzip(text) : text,
    ])
      .then(([headers, body]) => {
        this.lastHeaders = headers ?? {};
        shipment.isCompressed = compress;
        post(body, transports);
      })
      .catch(fail);
  }
}
