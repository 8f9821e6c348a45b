import { runInContext } from '../../context/active.js';
import { contextWithSpan } from '../../context/active-span.js';
import { ROOT_CONTEXT } from '../../context/context.js';
import type { IReadableSpan } from '../../context/span-types.js';
import { attempt } from '../../platform/guard.js';
import { isoTime } from '../../platform/times.js';
import type { ApplicationInsights } from '../application-insights.js';
import { SpanReplay } from '../lazy/replay-spans.js';
import type { QueuedCall } from '../snippet/loader.js';

/** Makes the calls that a loader has queued. Those of our own loader keep their times and their parents. */
export function playQueue(instance: ApplicationInsights, queue: QueuedCall[]): void {
  const { sink, diagnostics } = instance.core.parts;
  const { track } = sink;
  const spans = new SpanReplay(instance);
  const earlySpans: object[] = [];

  function play(call: QueuedCall): unknown {
    if (!call.early) return call();
    const [type, args, time, activeSpan, live] = call.early;
    if (type === 'span') earlySpans.push(live!);
    const happening = { type, args, time, live, id: String(earlySpans.indexOf(live!)) };
    sink.track = (item, begun) => {
      item.time ??= isoTime(time);
      return track(item, begun);
    };
    return runInContext(contextWithSpan(instance, activeSpan as IReadableSpan, ROOT_CONTEXT), () => {
      if (type !== 'span') return live ? spans.call(happening as never) : call();
      const [name, options, parent] = args as [string, object?, object?];
      return spans.start({
        ...happening,
        args: [name, parent ? { ...options, parent } : { ...options }],
      } as never);
    });
  }

  // A call may queue another.
  for (let index = 0; index < queue.length; index++) {
    attempt(diagnostics.reportCallback, () => play(queue[index]));
    sink.track = track;
  }
}
