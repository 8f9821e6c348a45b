import { activeContext } from '../context/active.js';
import { runInNewSpan } from '../context/active-span.js';
import { type Context, SPAN_KEY } from '../context/context.js';
import { isContext } from '../context/is-context.js';
import { NonRecordingSpan } from '../context/non-recording-span.js';
import {
  copySpanContext,
  isSampled,
  isSpanContextValid,
  isSpanId,
  isTraceId,
  SAMPLED,
  SpanContext,
  spanContextIn,
} from '../context/span-context.js';
import {
  type IOTelApi,
  type IOTelScope,
  type IOTelSpanOptions,
  type IOTelTracer,
  type IReadableSpan,
  type ISpanContext,
  type ITraceApi,
  type ITraceHost,
  type ITraceProvider,
  OTelSpanKind,
  SamplingDecision,
  type SpanParent,
} from '../context/span-types.js';
import { type ISamplingResult } from '../context/trace-config-types.js';
import { DiagnosticCode } from '../core/enums.js';
import { OWN_SCOPE } from '../core/pipeline/item.js';
import { attempt } from '../platform/guard.js';
import { isServer } from '../platform/host.js';
import { newSpanId, newTraceId } from '../platform/ids.js';
import { toText } from '../platform/values.js';
import { samplingOf } from './conventions.js';
import { Span, type SpanParts } from './span.js';

export function wrapSpanContext(context: ISpanContext): IReadableSpan {
  return new NonRecordingSpan(copySpanContext(context ?? {}));
}

/** Makes the spans and tracers of one core. */
export class TraceProvider implements ITraceProvider {
  /** @internal */
  readonly api: IOTelApi;
  /** A server has no page, so each of its parentless spans begins a trace. */
  private readonly hasPage = !isServer();

  constructor(
    private readonly host: ITraceHost,
    private readonly parts: SpanParts,
  ) {
    const tracers = new Map<string, IOTelTracer>();
    const trace: ITraceApi = {
      getTracer: (name, version, options) => {
        const scope = { name: toText(name ?? ''), version, schemaUrl: options?.schemaUrl };
        const key = toText(scope);
        if (!tracers.has(key)) tracers.set(key, this.createTracer(scope));
        return tracers.get(key)!;
      },
      wrapSpanContext,
      isSpanContextValid,
      getActiveSpan: () => host.getActiveSpan(),
      setActiveSpan: (span) => host.setActiveSpan(span),
    };
    // Microsoft's `suppressTracing(otelApi)` looks for the config under `cfg`.
    this.api = Object.defineProperty({ host, trace, getTracer: trace.getTracer }, 'cfg', {
      get: () => parts.settings.values,
    });
  }

  /** @internal Has the span processors flushed with the core, and shut down with it. */
  start(): void {
    const { parts } = this;
    const callProcessors = (method: 'forceFlush' | 'shutdown'): Promise<unknown> | undefined => {
      const calls = parts.settings.values.traceCfg?.spanProcessors?.map((processor) =>
        new Promise((resolve) => resolve(processor[method]?.())).catch((error: unknown) => {
          parts.diagnostics.reportCallback(error);
          return false;
        }),
      );
      return (
        calls &&
        Promise.all(calls).then(
          (results) =>
            !results.some((result) => result === false || result === 'failure' || result === 'timeout'),
        )
      );
    };
    parts.lifetime.onUnload(parts.lifetime.onFlush(() => callProcessors('forceFlush')));
    parts.lifetime.onUnload(() => callProcessors('shutdown'));
  }

  getProviderId(): string {
    return 'spanlight';
  }

  isAvailable(): boolean {
    return true;
  }

  createSpan(
    name: string,
    options?: IOTelSpanOptions,
    parent?: SpanParent,
    scope = OWN_SCOPE,
  ): IReadableSpan {
    const { parts } = this;
    return (
      attempt(parts.diagnostics.report, () =>
        this.buildSpan(toText(name), options ?? {}, parent ?? options?.parent, scope),
      ) ?? new NonRecordingSpan(parts.tracing.current())
    );
  }

  private createTracer(scope: IOTelScope): IOTelTracer {
    const tracer: IOTelTracer = {
      startSpan: (name, options, parent) => this.createSpan(name, options, parent, scope),
      startActiveSpan: (name: string, ...rest: unknown[]) => runInNewSpan(this.host, tracer, name, rest),
    };
    return tracer;
  }

  private buildSpan(
    name: string,
    options: IOTelSpanOptions,
    given: SpanParent | null | undefined,
    scope: IOTelScope,
  ): IReadableSpan {
    const { parts } = this;
    const config = parts.settings.values.traceCfg ?? {};
    const { sampler, idGenerator } = config;
    const { kind = OTelSpanKind.INTERNAL, root, attributes, links } = options;

    const spanParent = root ? undefined : this.parentOf(given);
    const page = root || spanParent ? undefined : parts.tracing.pageTrace();
    const joinsPage = page && (this.hasPage || page.spanId);
    const parent = spanParent ?? (page?.spanId ? copySpanContext(page) : undefined);
    const traceId =
      parent?.traceId ??
      (joinsPage
        ? page.traceId
        : (this.idFrom(idGenerator && (() => idGenerator.generateTraceId()), isTraceId) ?? newTraceId()));
    const spanId = this.idFrom(idGenerator && (() => idGenerator.generateSpanId()), isSpanId) ?? newSpanId();

    let parentContext: Context | undefined;
    const contextOfParent = (): Context =>
      (parentContext ??= this.contextWithParent(isContext(given) ? given : activeContext(), parent));

    // Servers that do not trace send an unsampled traceparent with the page. Only a sampler heeds that one.
    let result: ISamplingResult | undefined;
    let decision: SamplingDecision =
      spanParent && !isSampled(spanParent)
        ? SamplingDecision.NOT_RECORD
        : SamplingDecision.RECORD_AND_SAMPLED;
    if (config.suppressTracing || options.recording === false) {
      return new NonRecordingSpan(
        new SpanContext(traceId, spanId, parent?.traceFlags, parent?.traceState, false, parent?.sampling),
        name,
        kind,
      );
    }
    if (sampler) {
      result = attempt(parts.diagnostics.reportCallback, () =>
        sampler.shouldSample(contextOfParent(), traceId, name, kind, attributes ?? {}, links ?? []),
      );
      decision = result?.decision ?? decision;
    }

    const flags =
      ((parent?.traceFlags ?? 0) & ~SAMPLED) |
      (decision === SamplingDecision.RECORD_AND_SAMPLED ? SAMPLED : 0);
    const context = new SpanContext(
      traceId,
      spanId,
      flags,
      result?.traceState ?? (parent ?? page)?.traceState,
    );
    if (decision === SamplingDecision.NOT_RECORD) return new NonRecordingSpan(context, name, kind);

    const span = new Span(parts, config, scope, context, parent, !parent && !joinsPage, name, kind, options);
    if (result) span.setAttributes(result.attributes);
    context.sampling = samplingOf(span.attributes, (result ?? parent)?.sampling);
    if (links) span.addLinks(links);
    for (const processor of config.spanProcessors ?? [])
      attempt(parts.diagnostics.reportCallback, () => processor.onStart?.(span, contextOfParent()));
    return span;
  }

  /** The given parent, or else the active span. A wrong parent is worse than none, so an invalid one is none. */
  private parentOf(given: SpanParent | null | undefined): ISpanContext | undefined {
    const holder = given ?? this.parts.tracing.activeSpan();
    if (!holder) return undefined;
    const context = isContext(holder)
      ? spanContextIn(holder)
      : 'spanContext' in Object(holder)
        ? (holder as IReadableSpan).spanContext()
        : (holder as ISpanContext);
    if (isSpanContextValid(context))
      return context instanceof SpanContext ? context : copySpanContext(context!);
    if (context && context !== this.parts.tracing.pageTrace()) {
      this.parts.diagnostics.warn(
        DiagnosticCode.InvalidArgument,
        'The parent of a span has no valid traceId and spanId, and is ignored.',
      );
    }
    return undefined;
  }

  /** `context` as samplers and processors expect it: with the span's parent, and no other span. */
  private contextWithParent(context: Context, parent: ISpanContext | undefined): Context {
    if (spanContextIn(context) === parent) return context;
    return parent ? context.setValue(SPAN_KEY, wrapSpanContext(parent)) : context.deleteValue(SPAN_KEY);
  }

  private idFrom(
    generate: (() => string) | undefined,
    isValid: (id: unknown) => boolean,
  ): string | undefined {
    if (!generate) return undefined;
    const id = attempt(this.parts.diagnostics.reportCallback, generate);
    if (isValid(id)) return id;
    this.parts.diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      'traceCfg.idGenerator gave an invalid id. A random one is used.',
    );
    return undefined;
  }
}
