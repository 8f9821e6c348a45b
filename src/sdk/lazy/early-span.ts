import { activeContext, runInContext } from '../../context/active.js';
import { SPAN_KEY } from '../../context/context.js';
import type { IOTelSpanOptions, SpanParent } from '../../context/span-types.js';
import { attempt, ignore } from '../../platform/guard.js';
import { newSpanId, newTraceId } from '../../platform/ids.js';
import { withOutcome } from '../../platform/outcome.js';
import { type Ids, SPAN_METHODS } from './happening.js';
import type { Recording } from './recording.js';
import type { ILazySpan } from './types.js';

/** A span with real ids, whose calls are recorded. At the hand-over it becomes the face of a span of the SDK. */
export function startEarlySpan(
  recording: Recording,
  name: string,
  options?: IOTelSpanOptions,
  given: SpanParent | null | undefined = options?.parent,
): ILazySpan {
  const holder = options?.root ? undefined : (given ?? recording.activeSpan());
  const parent = ((holder as ILazySpan | undefined)?.spanContext?.() ?? holder) as Ids | undefined;
  const traceId = options?.root ? newTraceId() : (parent?.traceId ?? recording.page.traceId);
  const ids = { traceId, spanId: newSpanId(), traceFlags: 1 };
  const span: Record<string, unknown> = {
    ended: false,
    spanContext: () => ids,
    isRecording: () => !span.ended,
  };
  const id = ids.spanId;
  const isRecorded = recording.add('span', [name, { ...options, parent: undefined }, traceId], {
    id,
    parent,
    live: span,
  });

  for (const method of SPAN_METHODS) {
    span[method] = (...args: unknown[]) => {
      if (isRecorded && !span.ended) attempt(ignore, () => recording.add(method, args, { id }));
      if (method === 'end') Object.assign(span, { ended: true, endMs: Date.now() });
      return span;
    };
  }
  return span as unknown as ILazySpan;
}

/** `startActiveSpan` before the SDK has arrived. `rest` is `options?, callback`. */
export function runInEarlySpan(recording: Recording, name: string, rest: unknown[]): unknown {
  const callback = rest.pop() as (span: ILazySpan) => unknown;
  const span = startEarlySpan(recording, name, ...(rest as [IOTelSpanOptions?])) as ILazySpan & {
    fail(error: unknown): void;
  };
  const end = (): void => void (span.isRecording() && span.end());
  const fail = (error: unknown): void => {
    span.fail(error);
    end();
  };
  return runInContext(activeContext().setValue(recording.spanKey, span).setValue(SPAN_KEY, span), () =>
    withOutcome(() => callback(span), end, fail),
  );
}
