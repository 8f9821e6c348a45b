import type { ITraceHost } from '../../context/span-types.js';
import type { Core } from '../../core/core.js';

/** An `ApplicationInsights` instance, of `spanlight` or `spanlight/lite`. */
export interface IServerHost extends ITraceHost {
  readonly core: Core;
  wrapWithCorrelationContext<F extends (...args: never[]) => unknown>(callback: F): F;
}

/** The options of `traceRequests` and `traceHandler`. */
export interface IServerOptions<Req> {
  /** Believe `Forwarded` and `X-Forwarded-*`. Set it only behind a proxy that overwrites them. */
  trustProxy?: boolean;
  /** The route's template, such as `/orders/:id`. Express routes are found without it. */
  route?: string | ((request: Req) => string | undefined);
  /** Requests for which this gives true get no span. */
  ignore?: (request: Req) => boolean;
}

/** What is read of a request of `http`, `https`, `http2` or Express. */
export interface INodeRequest {
  method?: string;
  url?: string;
  originalUrl?: string;
  httpVersion?: string;
  headers: Record<string, string | string[] | undefined>;
  socket?: { remoteAddress?: string; remotePort?: number; encrypted?: boolean } | null;
  emit(event: string, ...args: never[]): boolean;
}

/** What is read of its response. */
export interface INodeResponse {
  statusCode: number;
  readonly headersSent: boolean;
  readonly writableEnded?: boolean;
  readonly destroyed?: boolean;
  readonly errored?: unknown;
  once(event: 'finish' | 'close', listener: () => void): unknown;
  emit(event: string, ...args: never[]): boolean;
}
