import { allowAsyncContext } from '../context/active.js';
import { activeSpanOf, enterSpan, runInNewSpan } from '../context/active-span.js';
import { NonRecordingSpan } from '../context/non-recording-span.js';
import { pageTraceContext } from '../context/span-context.js';
import type {
  IDistributedTraceContext,
  IOTelSpanOptions,
  IReadableSpan,
  ISpanScope,
  ITraceHost,
  ITraceProvider,
  SpanCallback,
  SpanParent,
} from '../context/span-types.js';
import { optionalGlobal } from '../platform/globals.js';
import { attempt, type Stop } from '../platform/guard.js';
import { newTraceId } from '../platform/ids.js';
import type { IConfiguration } from './config/types.js';
import { Configurable } from './configurable.js';

let hosts = 0;

/** The part of a core that knows the page's trace and the active span. */
export abstract class TraceHost extends Configurable implements ITraceHost {
  /** @internal Each core has an active span of its own, so instances on one page do not adopt each other's. */
  readonly spanKey = Symbol('spanlight.span.' + ++hosts);
  private provider?: { v: ITraceProvider };
  private page?: IDistributedTraceContext | null;
  private disallowAsyncContext?: Stop;

  /** The active span's context, or else the page's. */
  getTraceCtx(): IDistributedTraceContext {
    return this.getActiveSpan()?.spanContext() ?? this.getPageTraceCtx();
  }

  /** Replaces the page's trace context. */
  setTraceCtx(context: IDistributedTraceContext | null | undefined): void {
    this.page = context;
  }

  /** @internal The trace that telemetry joins when no span is active. */
  getPageTraceCtx(): IDistributedTraceContext {
    return (this.page ??= pageTraceContext(newTraceId(), optionalGlobal('location')?.pathname));
  }

  getTraceProvider(): ITraceProvider | null {
    return this.provider?.v ?? null;
  }

  setTraceProvider(provider: { v: ITraceProvider }): void {
    this.provider = provider;
  }

  /** Starts a span without making it active. Null if the core has no trace provider. */
  startSpan(name: string, options?: IOTelSpanOptions, parent?: SpanParent): IReadableSpan | null {
    return attempt(this.report, () => this.getTraceProvider()?.createSpan(name, options, parent)) ?? null;
  }

  /** Runs `callback` with a new active span, and ends the span when the callback has finished. */
  startActiveSpan<T>(name: string, callback: SpanCallback<T>): T;
  startActiveSpan<T>(name: string, options: IOTelSpanOptions | undefined, callback: SpanCallback<T>): T;
  startActiveSpan<T>(
    name: string,
    options: IOTelSpanOptions | undefined,
    parent: SpanParent | undefined,
    callback: SpanCallback<T>,
  ): T;
  startActiveSpan(name: string, ...rest: unknown[]): unknown {
    return runInNewSpan(this, this, name, rest);
  }

  /** The active span, or null. With `orPage`, a non-recording span for the page's trace stands in for null. */
  getActiveSpan(orPage?: boolean): IReadableSpan | null {
    return activeSpanOf(this) ?? (orPage ? new NonRecordingSpan(this.getPageTraceCtx()) : null);
  }

  /** Makes `span` active, or none if it is null, until `restore()` is called on the result. */
  setActiveSpan(span: IReadableSpan | null | undefined): ISpanScope {
    return enterSpan(this, span);
  }

  /** @internal Spans can be started before loading. Watching begins only then, since a watcher keeps the core alive. */
  protected override useConfig(config: IConfiguration | undefined): void {
    const isLoading = !!this.config;
    const apply = (): void => this.setAsyncContext(!this.setting('disableAsyncContext'));
    super.useConfig(config);
    if (isLoading) this.onCfgChange(apply);
    else apply();
    this.onUnload(() => this.setAsyncContext(false));
  }

  private setAsyncContext(isAllowed: boolean): void {
    const disallow = this.disallowAsyncContext;
    this.disallowAsyncContext = isAllowed ? allowAsyncContext() : undefined;
    disallow?.();
  }
}
