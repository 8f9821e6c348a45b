import { DiagnosticCode } from '../../core/enums.js';
import { describeError } from '../../core/observers/diagnostics.js';
import { afterThisTask, attempt, ignore, type Stop } from '../../platform/guard.js';
import { withoutHooks } from '../../platform/patch.js';
import { registry } from '../../platform/registry.js';
import { byteLength } from '../../platform/text.js';
import { startTimer } from '../../platform/timers.js';
import { KEEPALIVE_BUDGET, keepaliveRoom } from './keepalive.js';
import {
  NO_REPLY,
  type Post,
  supportsKeepalive,
  type Transport,
  viaBeacon,
  viaFetch,
  viaXhr,
} from './transports.js';
import type { DeliveryHost, Parcel, Reply } from './types.js';

/** One request for a batch, from its preparation to its reply. */
export class Shipment {
  /** Whether the browser will finish it after the page has gone. */
  outlivesPage?: boolean;
  isCompressed?: boolean;
  /** Consent has been denied since it began. Its parcels are never queued or stored again. */
  isRevoked?: boolean;
  private isOver?: boolean;
  /** Set once a transport has the request. */
  private abort?: Stop;
  private budgetedBytes = 0;
  private readonly stopTimer: Stop;

  /** `done` is called once, unless it is abandoned first. It gets no reply if the request was withheld. */
  constructor(
    private readonly host: DeliveryHost,
    readonly parcels: Parcel[],
    readonly isExit: boolean,
    private readonly maySend: () => boolean,
    private readonly done: (reply?: Reply) => void,
  ) {
    const timeOut = (): void => {
      this.finish(NO_REPLY);
      this.abort?.();
    };
    this.stopTimer = startTimer(timeOut, host.setting('requestTimeoutMs'), host.parts.diagnostics.report);
  }

  /** Hands the request to the first transport. Every attempt passes here, so this is where consent is asked. */
  post(request: Post, [transport, ...others]: Transport[]): void {
    if (this.isOver) return;
    if (this.isRevoked || !this.maySend()) return this.finish();
    if (!transport) throw new Error('no transport is available');
    const keepalive = request.keepalive && transport === viaFetch && this.takeBudget(request.body);
    let isUnderway = false;
    const onReply = (reply: Reply): void => {
      this.releaseBudget();
      if (reply.status) this.finish(reply);
      // Chromium rejects a keepalive request as the page is left, and completes it all the same.
      else if (keepalive && isUnderway) startTimer(() => this.finish(reply), 0, ignore, true);
      // Firefox gives its budget back late. What it refused outright has not left, so it can go again.
      else if (keepalive && !this.isExit)
        attempt(this.fail, () => this.post({ ...request, keepalive: false }, [transport]));
      else if (transport === viaBeacon && others.length && !this.isExit) this.post(request, others);
      else this.finish(reply);
    };
    this.outlivesPage = keepalive || (this.isExit && transport !== viaXhr);
    const abort = withoutHooks(() => transport({ ...request, keepalive }, onReply));
    // A beacon has answered by now, and another transport may have taken over from it.
    if (transport !== viaBeacon) this.abort = abort;
    afterThisTask(() => (isUnderway = true), ignore);
  }

  readonly fail = (error: unknown): void => {
    this.host.parts.diagnostics.warn(
      DiagnosticCode.SendFailed,
      `A request could not be made: ${describeError(error)}`,
    );
    this.finish(NO_REPLY);
  };

  revoke(): void {
    this.isRevoked = true;
    if (!this.abort) this.finish();
  }

  /** Stops waiting for the reply, and aborts the request unless it outlives the page. */
  abandon(): void {
    this.isOver = true;
    this.stopTimer();
    if (!this.outlivesPage) this.abort?.();
  }

  private finish(reply?: Reply): void {
    if (this.isOver) return;
    this.isOver = true;
    this.stopTimer();
    this.releaseBudget();
    attempt(this.host.parts.diagnostics.report, () => this.done(reply));
  }

  /** Says whether the page's keepalive budget had room for `body`. */
  private takeBudget(body: Post['body']): boolean {
    const bytes =
      typeof body === 'string' && body.length <= KEEPALIVE_BUDGET ? byteLength(body) : body.length;
    const fits = supportsKeepalive() && bytes <= keepaliveRoom();
    if (fits) registry().keepaliveBytes += this.budgetedBytes = bytes;
    return fits;
  }

  private releaseBudget(): void {
    registry().keepaliveBytes -= this.budgetedBytes;
    this.budgetedBytes = 0;
  }
}
