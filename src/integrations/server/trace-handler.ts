import { attempt, listen } from '../../platform/guard.js';
import { withOutcome } from '../../platform/outcome.js';
import { read } from '../../platform/values.js';
import type { Incoming } from './attributes.js';
import { checkHost, startServerSpan } from './server-span.js';
import type { IServerHost, IServerOptions } from './types.js';

/** The `digest` of what `redirect()` and `notFound()` of Next.js throw. It ends with the status. */
const NEXT_ANSWER = /^NEXT_(?:REDIRECT|HTTP_ERROR_FALLBACK);(?:.*;)?(\d{3});?$/;

function describe({ method, url, headers }: Request): Incoming {
  const { protocol, host } = new URL(url);
  return { method, target: url, scheme: protocol.slice(0, -1), headers, authority: host };
}

function statusOf(response: unknown): number | undefined {
  const status = read(response, 'status');
  return typeof status === 'number' ? status : undefined;
}

/** Frameworks let a handler answer by throwing. Gives the status if `thrown` is such an answer, and no error. */
function thrownStatus(thrown: unknown): number | undefined {
  if (thrown instanceof Response) return thrown.status;
  const digest = read(thrown, 'digest');
  return typeof digest === 'string' ? Number(NEXT_ANSWER.exec(digest)?.[1]) || undefined : undefined;
}

/**
 * Wraps a handler from `Request` to `Response`, such as a Next.js route handler or an edge function, in a SERVER
 * span that continues the caller's trace. The span ends when the handler has answered or the client has left.
 */
export function traceHandler<Req extends Request, Rest extends unknown[], Result>(
  appInsights: IServerHost,
  handler: (request: Req, ...rest: Rest) => Result,
  options?: IServerOptions<Req>,
): (request: Req, ...rest: Rest) => Result {
  checkHost('traceHandler', appInsights);
  if (typeof handler !== 'function')
    throw new TypeError('traceHandler() needs a function as its second argument.');
  const { report } = appInsights.core.parts.diagnostics;

  return function (this: unknown, request, ...rest) {
    const handle = (): Result => handler.call(this, request, ...rest);
    const span = startServerSpan(appInsights, request, describe, options);
    if (!span) return handle();

    const signal = read(request, 'signal') as AbortSignal | undefined;
    const onAbort = (): void => span.end(undefined, true);
    const stopListening = listen(signal, 'abort', onAbort, report);
    if (signal?.aborted) onAbort();

    const end = (status: number | undefined): void => {
      stopListening();
      span.end(status);
    };
    const onError = (error: unknown): void => {
      const status = attempt(report, () => thrownStatus(error));
      // A handler that passes the signal on is rejected with its reason, which is no news.
      if (!status && !(signal?.aborted && error === signal.reason)) span.recordError(error);
      end(status ?? 500);
    };
    return withOutcome(
      () => span.run(handle),
      (response) => end(statusOf(response)),
      onError,
    );
  };
}
