import type { ContextManager } from '@opentelemetry/api';
import { activeContext, bindToContext, runInContext } from '../../context/active.js';
import { type Context, ROOT_CONTEXT, SPAN_KEY } from '../../context/context.js';
import { isSpanContextValid, spanContextIn } from '../../context/span-context.js';
import type { IReadableSpan } from '../../context/span-types.js';
import type { Tracing } from '../../core/tracing.js';
import { wrapSpanContext } from '../../trace/provider.js';

type AnyFunction = (...args: never[]) => unknown;

function isEmitter(target: unknown): target is { emit: AnyFunction } {
  const { emit, on } = Object(target);
  return typeof emit === 'function' && typeof on === 'function';
}

/** Backs OpenTelemetry's context by Spanlight's, and keeps the active span of the two APIs the same. */
export class BridgeContextManager implements ContextManager {
  /** The API promises that `active()` gives the very context that `with()` was given. */
  private readonly originals = new WeakMap<Context, Context>();
  private readonly boundEmitters = new WeakSet<object>();
  private isEnabled = true;

  constructor(private readonly tracing: Tracing) {}

  active(): Context {
    if (!this.isEnabled) return ROOT_CONTEXT;
    const context = activeContext();
    const original = this.originals.get(context);
    if (original) return original;
    // The innermost span may be another instance's, which this one does not adopt.
    const own = context.getValue(this.tracing.spanKey) as IReadableSpan | undefined;
    if (own?.spanContext().spanId === spanContextIn(context)?.spanId) return context;
    return own ? context.setValue(SPAN_KEY, own) : context.deleteValue(SPAN_KEY);
  }

  with<Args extends unknown[], F extends (...args: Args) => ReturnType<F>>(
    context: Context,
    callback: F,
    thisArg?: ThisParameterType<F>,
    ...args: Args
  ): ReturnType<F> {
    return runInContext(this.inStep(context), () => callback.apply(thisArg, args));
  }

  /** Binds a function, or the listeners of a Node event emitter. The first context of an emitter stays. */
  bind<T>(context: Context, target: T): T {
    if (isEmitter(target)) {
      if (this.boundEmitters.has(target)) return target;
      this.boundEmitters.add(target);
      const value = bindToContext(this.inStep(context), target.emit);
      Reflect.defineProperty(target, 'emit', { value, writable: true, configurable: true });
      return target;
    }
    if (typeof target !== 'function') return target;
    const bound = bindToContext(this.inStep(context), target as AnyFunction);
    // Express tells its error handlers by their number of parameters.
    return Object.defineProperty(bound, 'length', { value: target.length }) as T;
  }

  enable(): this {
    this.isEnabled = true;
    return this;
  }

  disable(): this {
    this.isEnabled = false;
    return this;
  }

  /** `given`, with its span as the core's active span too. */
  private inStep(given: Context | null | undefined): Context {
    const context = given ?? ROOT_CONTEXT;
    const span = context.getValue(SPAN_KEY) as IReadableSpan | undefined;
    const spanContext = span?.spanContext();
    // The spans that the API makes itself lack the members that Spanlight's promise.
    const own = !isSpanContextValid(spanContext)
      ? undefined
      : 'getTraceId' in spanContext!
        ? span
        : wrapSpanContext(spanContext!);
    const inStep = context.setValue(this.tracing.spanKey, own);
    this.originals.set(inStep, context);
    return inStep;
  }
}
