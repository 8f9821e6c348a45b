import { activeContext, runInContext } from '../../context/active.js';
import { SPAN_KEY } from '../../context/context.js';
import type { IOTelSpanOptions, SpanParent } from '../../context/span-types.js';
import { attempt, ignore } from '../../platform/guard.js';
import { withOutcome } from '../../platform/outcome.js';
import { newId } from './early-ids.js';
import { type Ids, SPAN_METHODS } from './happening.js';
import type { Recording } from './recording.js';
import type { ILazySpan } from './types.js';

/** A span with real ids, whose calls are recorded. At the hand-over it becomes the face of a span of the SDK. */
export function startEarlySpan(
  recording: Recording,
  name: string,
  options?: IOTelSpanOptions,
  given?: SpanParent,
): ILazySpan {
  const holder = options?.root ? undefined : (given ?? options?.parent ?? recording.activeSpan());
  const parent = ((holder as ILazySpan | undefined)?.spanContext?.() ?? holder) as Ids | undefined;
  const traceId = options?.root ? newId(32) : (parent?.traceId ?? recording.page.traceId);
  const id = newId(16);
  const span: Record<string, unknown> = {
    spanContext: () => ({ traceId, spanId: id, traceFlags: 1 }),
    isRecording: () => !span.ended,
  };
  const isRecorded = recording.add('span', [name, { ...options, parent: undefined }, traceId], {
    id,
    parent,
    live: span,
  });

  for (const method of SPAN_METHODS) {
    span[method] = (...args: unknown[]) => {
      if (isRecorded && !span.ended) attempt(ignore, () => recording.add(method, args, { id }));
      if (method === 'end') {
        span.ended = true;
        span.endMs = Date.now();
      }
      return span;
    };
  }
  return span as unknown as ILazySpan;
}

/** `startActiveSpan` before the SDK has arrived. `rest` is `options?, callback`. */
export function runInEarlySpan(recording: Recording, name: string, rest: unknown[]): unknown {
  const callback = rest.pop() as (span: ILazySpan) => unknown;
  const span = startEarlySpan(recording, name, ...(rest as [IOTelSpanOptions?])) as ILazySpan & {
    ended?: boolean;
    fail(error: unknown): void;
  };
  const end = (): unknown => span.ended || span.end();
  const fail = (error: unknown): void => {
    span.fail(error);
    end();
  };
  return runInContext(activeContext().setValue(recording.spanKey, span).setValue(SPAN_KEY, span), () =>
    withOutcome(() => callback(span), end, fail),
  );
}
