import { runInContext } from '../../context/active.js';
import { contextWithSpan } from '../../context/active-span.js';
import { ROOT_CONTEXT } from '../../context/context.js';
import type { IReadableSpan } from '../../context/span-types.js';
import { attempt } from '../../platform/guard.js';
import type { ApplicationInsights } from '../application-insights.js';
import { backdated } from '../lazy/backdated.js';
import { SpanReplay } from '../lazy/replay-spans.js';
import type { QueuedCall } from '../snippet/loader.js';

/** Makes the calls that a loader has queued. Those of our own loader keep their times and their parents. */
export function playQueue(instance: ApplicationInsights, queue: QueuedCall[]): void {
  const { parts } = instance.core;
  const spans = new SpanReplay(instance);
  const earlySpans: object[] = [];

  function play(call: QueuedCall): unknown {
    if (!call.early) return call();
    const [type, args, time, activeSpan, live] = call.early;
    if (type === 'span') earlySpans.push(live!);
    const spanCall = { type, args, time, live, id: String(earlySpans.indexOf(live!)) };
    const make = (): unknown => {
      if (type !== 'span') return live ? spans.call(spanCall) : call();
      const [name, options, parent] = args as [string, object?, object?];
      return spans.start({ ...spanCall, args: [name, parent ? { ...options, parent } : { ...options }] });
    };
    return backdated(parts, time, () =>
      runInContext(contextWithSpan(instance, activeSpan as IReadableSpan, ROOT_CONTEXT), make),
    );
  }

  // A call may queue another.
  for (let index = 0; index < queue.length; index++)
    attempt(parts.diagnostics.reportCallback, () => play(queue[index]));
}
