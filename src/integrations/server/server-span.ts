import { type Context, ROOT_CONTEXT } from '../../context/context.js';
import { isContext } from '../../context/is-context.js';
import { spanContextIn } from '../../context/span-context.js';
import { type IReadableSpan, OTelSpanKind, SpanStatusCode } from '../../context/span-types.js';
import { type ITextMapGetter } from '../../context/trace-config-types.js';
import { describeError } from '../../core/observers/diagnostics.js';
import type { Needs } from '../../core/parts.js';
import { describeThrown, exceptionItem } from '../../errors/exception.js';
import { attempt } from '../../platform/guard.js';
import { isObject } from '../../platform/values.js';
import { defaultTextMapGetter } from '../../trace/carriers.js';
import { methodName } from '../../trace/http-method.js';
import { W3CTraceContextPropagator } from '../../trace/propagators.js';
import { isValidTraceState } from '../../trace/trace-state.js';
import { type Incoming, startAttributes } from './attributes.js';
import type { IServerHost, IServerOptions } from './types.js';

type Runner = <T>(action: () => T) => T;

/** The SERVER span of one request. No method throws, and each may be called after the span has ended. */
export class ServerSpan {
  private failure?: { error: unknown };

  constructor(
    private readonly parts: Needs<'diagnostics' | 'sink'>,
    private readonly span: IReadableSpan,
    private readonly genericName: string,
    /** Runs an action with the span active. */
    readonly run: Runner,
    private readonly onEnd: () => void,
  ) {}

  get hasRoute(): boolean {
    return !!this.span.attributes['http.route'];
  }

  /** The span is named after its last route when it ends. */
  setRoute(route: unknown): void {
    if (route && typeof route === 'string' && !this.span.ended) this.span.setAttribute('http.route', route);
  }

  /** Whether the error fails the span depends on the answer: an app may turn it into a 404. */
  recordError(error: unknown): void {
    const { span } = this;
    const { diagnostics, sink } = this.parts;
    attempt(diagnostics.report, () => {
      if (this.failure && this.failure.error === error) return;
      this.failure = { error };
      // The client may have left, or have had its answer, while the handler went on.
      if (span.ended) return this.run(() => sink.track(exceptionItem(error)));
      span.recordException(error);
      span.setAttribute('error.type', isObject(error) ? describeThrown(error).typeName : typeof error);
    });
  }

  /** `status` is undefined if no answer was begun. A client that leaves is no error of the server. */
  end(status: number | undefined, isAborted = false): void {
    const { span, failure } = this;
    if (!span.ended) {
      const route = span.attributes['http.route'];
      if (route && span.name === this.genericName) span.updateName(`${span.name} ${route}`);
      if (status) span.setAttribute('http.response.status_code', status);
      if (isAborted) span.setAttribute('aborted', true);
      if (status! >= 500 && !span.attributes['error.type']) span.setAttribute('error.type', String(status));
      if ((status! >= 500 || (isAborted && failure)) && span.status.code === SpanStatusCode.UNSET)
        span.setStatus({ code: SpanStatusCode.ERROR, message: failure && describeError(failure.error) });
      span.end();
    }
    this.onEnd();
  }
}

/** A `tracestate` with a fault anywhere cannot be trusted in any part, so a service does not pass it on. */
const strictGetter: ITextMapGetter<object> = {
  keys: (headers) => defaultTextMapGetter.keys(headers),
  get(headers, name) {
    const value = defaultTextMapGetter.get(headers, name);
    return name === 'tracestate' && !isValidTraceState(String(value ?? '')) ? undefined : value;
  },
};

function extract(
  { settings, diagnostics }: Needs<'settings' | 'diagnostics'>,
  { headers }: Incoming,
): Context {
  const propagator = settings.values.traceCfg?.propagator ?? new W3CTraceContextPropagator();
  const context = attempt(diagnostics.reportCallback, () =>
    propagator.extract(ROOT_CONTEXT, headers, strictGetter),
  );
  return isContext(context) ? context : ROOT_CONTEXT;
}

/**
 * Starts the span of a request. Undefined if the request is to be left alone.
 *
 * A framework may bundle each route with its own copy of this package, and so with its own active context.
 * The context is therefore entered only through the instance, which may come from any of the copies.
 */
export function startServerSpan<Req>(
  host: IServerHost,
  request: Req,
  describe: (request: Req) => Incoming,
  options?: IServerOptions<Req>,
): ServerSpan | undefined {
  const { core } = host;
  const { parts } = core;
  const { diagnostics, lifetime, redaction } = parts;
  const { route, trustProxy, ignore: isIgnored } = options ?? {};
  if (lifetime.isUnloaded || attempt(diagnostics.reportCallback, () => isIgnored?.(request)))
    return undefined;

  let started: ServerSpan | undefined;
  attempt(diagnostics.report, () => {
    const incoming = describe(request);
    const name = methodName(incoming.method);
    const context = extract(parts, incoming);
    const attributes = startAttributes(incoming, trustProxy === true, redaction.redact);
    const spanOptions = { kind: OTelSpanKind.SERVER, attributes, root: !spanContextIn(context) };
    // The span stays open for as long as the promise does.
    void core.startActiveSpan(name, spanOptions, context, (span) => {
      const run = host.wrapWithCorrelationContext<Runner>((action) => action());
      return new Promise<void>((resolve) => (started = new ServerSpan(parts, span, name, run, resolve)));
    });
  });
  started?.setRoute(
    typeof route === 'function' ? attempt(diagnostics.reportCallback, () => route(request)) : route,
  );
  return started;
}

/** A mistake in the set-up is refused at start-up, where it is seen, and not on each request. */
export function checkHost(caller: string, host: IServerHost): void {
  if (typeof host?.wrapWithCorrelationContext !== 'function' || !host.core)
    throw new TypeError(`${caller}() needs an ApplicationInsights instance as its first argument.`);
}
