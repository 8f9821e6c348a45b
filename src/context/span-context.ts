import { type Context, ROOT_CONTEXT, SPAN_KEY } from './context.js';
import type {
  IDistributedTraceContext,
  IReadableSpan,
  ISpanContext,
  ITraceState,
  Sampling,
} from './span-types.js';

export const SAMPLED = 1;

/** @hot */
const TRACE_ID = /^(?!0{32})[\da-f]{32}$/i;
/** @hot */
const SPAN_ID = /^(?!0{16})[\da-f]{16}$/i;

export function isTraceId(id: unknown): id is string {
  return typeof id === 'string' && TRACE_ID.test(id);
}

export function isSpanId(id: unknown): id is string {
  return typeof id === 'string' && SPAN_ID.test(id);
}

export function isSpanContextValid(context: ISpanContext | null | undefined): boolean {
  return isTraceId(context?.traceId) && isSpanId(context.spanId);
}

export function isSampled({ traceFlags = SAMPLED }: ISpanContext): boolean {
  return (traceFlags & SAMPLED) === SAMPLED;
}

/** The context of the span that `context` holds, if any. */
export function spanContextIn(context: Context = ROOT_CONTEXT): ISpanContext | undefined {
  return (context.getValue(SPAN_KEY) as IReadableSpan | undefined)?.spanContext();
}

export class SpanContext implements IDistributedTraceContext {
  declare pageName?: string;

  constructor(
    public traceId: string,
    public spanId: string,
    public traceFlags = SAMPLED,
    public traceState?: ITraceState,
    public isRemote = false,
    public sampling?: Sampling,
  ) {}

  getName(): string {
    return this.pageName ?? '';
  }

  setName(name: string): void {
    this.pageName = name;
  }

  getTraceId(): string {
    return this.traceId;
  }

  setTraceId(traceId: string): void {
    if (isTraceId(traceId)) this.traceId = traceId;
  }

  getSpanId(): string {
    return this.spanId;
  }

  setSpanId(spanId: string): void {
    if (isSpanId(spanId)) this.spanId = spanId;
  }

  getTraceFlags(): number {
    return this.traceFlags;
  }

  setTraceFlags(traceFlags = SAMPLED): void {
    this.traceFlags = traceFlags;
  }
}

/** A copy of any span context, with the accessors. */
export function copySpanContext({
  traceId,
  spanId,
  traceFlags,
  traceState,
  isRemote,
  sampling,
}: ISpanContext): SpanContext {
  return new SpanContext(
    String(traceId).toLowerCase(),
    String(spanId).toLowerCase(),
    traceFlags,
    traceState,
    isRemote,
    sampling,
  );
}

/** The trace of a page. It has no span id unless a server or the app gives it one. */
export function pageTraceContext(traceId: string, pageName: string | undefined): IDistributedTraceContext {
  return Object.assign(new SpanContext(traceId, ''), { pageName });
}
