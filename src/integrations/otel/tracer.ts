import {
  type Context,
  context,
  INVALID_SPAN_CONTEXT,
  type Span,
  type SpanOptions,
  trace,
  type Tracer,
  type TracerProvider,
} from '@opentelemetry/api';
import { isSpanContextValid, spanContextIn } from '../../context/span-context.js';
import { SPAN_KEY } from '../../context/context.js';
import type { IOTelTracer, ITraceProvider } from '../../context/span-types.js';
import { isSuppressed } from '../../context/suppression.js';
import { isOwnEndpoint } from '../../platform/own-requests.js';

/** An instrumentation of `fetch` sees the SDK's own posts, and a span for each would cause the next. */
function describesOwnPost(options: SpanOptions | undefined): boolean {
  const url = options?.attributes?.['url.full'] ?? options?.attributes?.['http.url'];
  return typeof url === 'string' && isOwnEndpoint(url);
}

/** A tracer with OpenTelemetry's rules: the caller ends each span, and records its exceptions. */
class BridgeTracer implements Tracer {
  constructor(private readonly own: IOTelTracer | undefined) {}

  startSpan(name: string, options?: SpanOptions, given?: Context): Span {
    const parent = given ?? context.active();
    if (!this.own || isSuppressed(parent) || describesOwnPost(options))
      return trace.wrapSpanContext(INVALID_SPAN_CONTEXT);
    // To this API an invalid span is the usual way to say "none", and no mistake to report.
    return this.own.startSpan(
      name,
      options,
      isSpanContextValid(spanContextIn(parent)) ? parent : parent.deleteValue(SPAN_KEY),
    );
  }

  startActiveSpan(name: string, ...rest: unknown[]): unknown {
    const callback = rest.pop() as (span: Span) => unknown;
    if (typeof callback !== 'function') return undefined;
    const [options, given] = rest as [SpanOptions?, Context?];
    const parent = given ?? context.active();
    const span = this.startSpan(name, options, parent);
    return context.with(trace.setSpan(parent, span), callback, undefined, span);
  }
}

export function bridgeTracerProvider(host: { getTraceProvider(): ITraceProvider | null }): TracerProvider {
  return {
    getTracer: (name, version, options) =>
      new BridgeTracer(host.getTraceProvider()?.api.getTracer(name, version, options)),
  };
}
