import type { RequestEnd, RequestStart, TrackedRequest } from '../../collectors/requests/observer.js';
import { requestObserver } from '../../collectors/requests/request.js';
import type { Needs } from '../../core/parts.js';
import { epochNow, monotonicNow } from '../../platform/clock.js';
import type { Happening } from './happening.js';
import type { EarlyRequest } from './watch-page.js';

/** The `performance.now()` reading of an epoch time. It is negative for an earlier page. */
const readingOf = (time: number): number => time - epochNow() + monotonicNow();

/** Takes recorded requests through the SDK's own tracking, with its exclusions, listeners and initializers. */
export class RequestReplay {
  private readonly open = new Map<string, TrackedRequest | undefined>();

  constructor(private readonly parts: Needs<'settings' | 'plugins' | 'tracing'>) {}

  /** The parent is the active span. */
  start({ id, args, time, live }: Happening): void {
    const [type, method, given, href, traceparent] = args as [RequestStart['type'], ...string[]];
    const early = live as EarlyRequest | undefined;
    // A relative URL means something else once the page has moved on.
    const url = new URL(given, document.baseURI).href === href ? given : href;
    const headers = { ...early?.start.headers, ...(traceparent && { traceparent }) };
    const start = { source: {}, ...early?.start, type, method, url, headers, began: readingOf(time) };
    const tracked = this.begin(start);
    this.open.set(id!, tracked);
    if (early) early.finish = (end) => tracked?.finish(end);
  }

  /** The same for a request that has yet to leave, and so gets the SDK's headers. Says whether it is tracked. */
  adopt(early: EarlyRequest): boolean {
    const tracked = this.begin(early.start);
    if (!tracked) return false;
    early.headers = tracked.headers;
    early.finish = tracked.finish;
    return true;
  }

  finish({ id, args, time, live }: Happening): void {
    const [status, aborted, type, causes] = args as [number, boolean?, string?, unknown[]?];
    const stored = {
      status,
      aborted,
      causes: causes ?? undefined,
      response: type ? ({ type } as Response) : undefined,
    };
    const end = (live as RequestEnd | undefined) ?? stored;
    this.open.get(id!)?.finish(args.length ? { ...end, ended: readingOf(time) } : undefined);
    this.open.delete(id!);
  }

  /** Ends the requests that were cut off when their page was left. */
  abortAll(time: number): void {
    for (const tracked of this.open.values())
      tracked?.finish({ status: 0, aborted: true, ended: readingOf(time) });
  }

  private begin(start: RequestStart): TrackedRequest | undefined {
    const key = start.type === 'Fetch' ? 'disableFetchTracking' : 'disableAjaxTracking';
    return this.parts.settings.read(key, 'AjaxDependencyPlugin')
      ? undefined
      : requestObserver(this.parts)()(start);
  }
}
