import { activeFrame, enterFrame, runInFrame } from '#context-storage';
import type { Stop } from '../platform/guard.js';
import { watchOutcome } from '../platform/outcome.js';
import { activeContext } from './active.js';
import { type Context, SPAN_KEY } from './context.js';
import { isContext } from './is-context.js';
import { type Frame, liveFrame } from './frame.js';
import { NonRecordingSpan } from './non-recording-span.js';
import type {
  IOTelSpanOptions,
  IReadableSpan,
  ISpanScope,
  ITraceHost,
  SpanCallback,
  SpanParent,
} from './span-types.js';

/** A core has the key of its active span; an `ApplicationInsights` instance has the core. */
type Host = ITraceHost & Partial<KeyHolder> & { core?: KeyHolder };

/** @local */
interface KeyHolder {
  parts: { tracing: { spanKey: symbol } };
}

/** A span that can tell an error that left its callback from one that the app recorded. */
type FailableSpan = IReadableSpan & { fail?(error: unknown): void };

function keyOf(host: Host): symbol {
  return (host.parts ?? host.core!.parts).tracing.spanKey;
}

function activeSpanOf(host: Host): IReadableSpan | undefined {
  return activeContext().getValue(keyOf(host)) as IReadableSpan | undefined;
}

/** `context` with `span` as the host's active span, and as the span that OpenTelemetry sees. */
export function contextWithSpan(
  host: Host,
  span: IReadableSpan | null | undefined,
  context = activeContext(),
): Context {
  return typeof span?.spanContext === 'function'
    ? context.setValue(keyOf(host), span).setValue(SPAN_KEY, span)
    : context.deleteValue(keyOf(host)).deleteValue(SPAN_KEY);
}

function scopeOf<H extends Host>(host: H, span: IReadableSpan, restore: Stop): ISpanScope<H> {
  return { host, span, prvSpan: activeSpanOf(host), restore };
}

/**
 * Makes `context` active from here on, until the returned function is called. With `isClearing`, work
 * that is already waiting under an explicit context gets the new one too.
 */
function enterContext(context: Context, isClearing?: boolean): Stop {
  const previous = activeFrame();
  const { context: previousContext, isExplicit } = previous;
  const frame: Frame = { context, isExplicit };
  if (isClearing && isExplicit) previous.context = context;
  enterFrame(frame);
  return () => {
    if (frame.successor) return;
    if (previous.context === context) previous.context = previousContext;
    frame.successor = liveFrame(previous);
  };
}

export function enterSpan(host: Host, span: IReadableSpan | null | undefined): ISpanScope {
  const scope = scopeOf(host, span!, () => leave());
  const leave = enterContext(contextWithSpan(host, span), !span);
  return scope;
}

/** The scope of a callback that is about to run in `inner`. */
function flowScope<H extends Host>(host: H, span: IReadableSpan, inner: Context): ISpanScope<H> {
  const outer = activeContext();
  return scopeOf(host, span, () => void (activeContext() === inner && enterContext(outer)));
}

// An error keeps only ten lines of its stack. So the functions below call the storage and the app's callback
// themselves: each helper in between would push a line of the app's out.

function runWithSpan<H extends Host, T>(
  host: H,
  span: IReadableSpan,
  action: (scope: ISpanScope<H>) => T,
): T {
  const context = contextWithSpan(host, span);
  return runInFrame({ context }, action.bind(undefined, flowScope(host, span, context)));
}

/** `startActiveSpan` for a tracer or a host. `rest` is `options?, parent?, callback`. */
export function runInNewSpan(
  host: Host,
  starter: Pick<ITraceHost, 'startSpan'>,
  name: string,
  rest: unknown[],
): unknown {
  const callback = rest.pop() as SpanCallback<unknown>;
  if (typeof callback !== 'function') return undefined;
  const [options, parent] = rest as [IOTelSpanOptions?, SpanParent?];
  const span: FailableSpan =
    starter.startSpan(name, options, parent) ?? new NonRecordingSpan(host.getTraceCtx(), name);
  const context = contextWithSpan(host, span, isContext(parent) ? parent : undefined);
  const scope = flowScope(host, span, context);
  const end = (): void => {
    if (!span.ended) span.end();
  };
  const fail = (error: unknown): void => {
    span.fail?.(error);
    end();
  };
  return runInFrame({ context }, () => {
    try {
      return watchOutcome(callback(span, scope), end, fail);
    } catch (error) {
      fail(error);
      throw error;
    }
  });
}

/** Runs `callback` with a new active span, and ends the span when the callback returns or its promise settles. */
export function startActiveSpan<H extends ITraceHost, T>(
  host: H,
  name: string,
  callback: (scope: ISpanScope<H>) => T,
  thisArg?: unknown,
): T;
export function startActiveSpan<H extends ITraceHost, T>(
  host: H,
  name: string,
  options: IOTelSpanOptions | undefined,
  callback: (scope: ISpanScope<H>) => T,
  thisArg?: unknown,
): T;
export function startActiveSpan(host: ITraceHost, name: string, ...rest: unknown[]): unknown {
  const [options, callback, thisArg] = typeof rest[0] === 'function' ? [undefined, ...rest] : rest;
  const run: SpanCallback<unknown> = (_span, scope) =>
    (callback as (scope: ISpanScope) => unknown).call(thisArg ?? scope, scope);
  return runInNewSpan(host, host, name, [options, run]);
}

/** Runs `callback(...args)` with `span` active. `this` is the scope unless given. The span is not ended. */
export function withSpan<H extends ITraceHost, Args extends unknown[], T>(
  host: H,
  span: IReadableSpan,
  callback: (this: ISpanScope<H>, ...args: Args) => T,
  thisArg?: unknown,
  ...args: Args
): T {
  return runWithSpan(host, span, (scope) => callback.apply((thisArg ?? scope) as ISpanScope<H>, args));
}

/** Runs `callback(scope, ...args)` with `span` active. The span is not ended. */
export function useSpan<H extends ITraceHost, Args extends unknown[], T>(
  host: H,
  span: IReadableSpan,
  callback: (scope: ISpanScope<H>, ...args: Args) => T,
  thisArg?: unknown,
  ...args: Args
): T {
  return runWithSpan(host, span, (scope) => callback.call(thisArg ?? scope, scope, ...args));
}
