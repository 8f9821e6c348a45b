import { attempt, ignore } from '../../platform/guard.js';
import { withOutcome } from '../../platform/outcome.js';
import type { Incoming } from './attributes.js';
import { onExpressRoute } from './express-route.js';
import { checkHost, type ServerSpan, startServerSpan } from './server-span.js';
import type { INodeRequest, INodeResponse, IServerHost, IServerOptions } from './types.js';

/** The spans of each request, by instance. A request has one each, however often it meets the middleware. */
const traced = /* @__PURE__ */ new WeakMap<object, Map<object, ServerSpan>>();

function describe({ method, originalUrl, url, httpVersion, headers, socket }: INodeRequest): Incoming {
  return {
    method: method ?? 'GET',
    target: originalUrl ?? url ?? '/',
    scheme: socket?.encrypted ? 'https' : 'http',
    headers,
    version: httpVersion,
    peer: { address: socket?.remoteAddress, port: socket?.remotePort },
  };
}

/** Streams emit in the context of their connection, which many requests share. */
function emitUnder(span: ServerSpan, emitter: INodeRequest | INodeResponse): void {
  const { emit } = emitter;
  emitter.emit = (...args) => span.run(() => emit.apply(emitter, args));
}

function endWithResponse(span: ServerSpan, response: INodeResponse): void {
  const end = (isComplete: boolean): void =>
    span.end(response.headersSent ? response.statusCode : undefined, !isComplete);
  const onClose = (): void => {
    if (response.errored) span.recordError(response.errored);
    end(false);
  };
  // HTTP/2 emits `finish` for a stream that was cancelled too.
  response.once('finish', () => end(response.writableEnded !== false));
  response.once('close', onClose);
  if (response.destroyed) onClose();
}

/**
 * Middleware for Express, Connect and plain `http`. It runs `next` under a SERVER span that continues the
 * caller's trace, and ends the span when the response is finished or the client has left.
 */
export function traceRequests<Req extends INodeRequest = INodeRequest>(
  appInsights: IServerHost,
  options?: IServerOptions<Req>,
): <T>(request: Req, response: INodeResponse, next: () => T) => T {
  checkHost('traceRequests', appInsights);
  const { core } = appInsights;
  const { report } = core.parts.diagnostics;

  return (request, response, next) => {
    const known = traced.get(request);
    const span = known?.has(core) ? undefined : startServerSpan(appInsights, request, describe, options);
    if (!span) return next();

    attempt(report, () => {
      traced.set(request, new Map(known).set(core, span));
      emitUnder(span, request);
      emitUnder(span, response);
      const onRoute = (route: string): void => span.setRoute(route);
      if (!span.hasRoute) onExpressRoute(request, onRoute, report);
      endWithResponse(span, response);
    });
    return withOutcome(
      () => span.run(next),
      ignore,
      (error) => span.recordError(error),
    );
  };
}

/**
 * Error middleware for Express, which hands the errors of handlers to nothing else. It records the error on
 * the request's span and passes it on. Add it after the routes and before the app's own error handlers.
 */
export function traceErrors(
  appInsights: IServerHost,
): (error: unknown, request: object, response: unknown, next: (error: unknown) => void) => void {
  checkHost('traceErrors', appInsights);
  return (error, request, _response, next) => {
    traced.get(request)?.get(appInsights.core)?.recordError(error);
    next(error);
  };
}
