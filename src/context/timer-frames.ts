// Pollers and animation tickers outlive the span that happened to start them, and must not keep it for ever.

import { flows, OUTSIDE } from './flow-state.js';
import { type Frame, liveFrame } from './frame.js';
import type { NonRecordingSpan } from './non-recording-span.js';
import { SPAN_KEY } from './context.js';

/** How long after a span's end a timer still counts as its work, as a debounced request does. */
const GRACE_MS = 30_000;

/** The page has a new trace. Timers that are waiting no longer belong to spans that have ended. */
export function noteNewRoute(): void {
  flows.routes++;
}

/** For a timer that is set now in `setIn`, gives a function that tells in which frame it fires. */
export function timerFrame(setIn: Frame, repeats: boolean): () => Frame {
  const route = flows.routes;
  return () => {
    const frame = liveFrame(setIn);
    const span = frame.context.getValue(SPAN_KEY) as NonRecordingSpan | undefined;
    if (!span?.ended || frame.isExplicit) return frame;
    if (repeats) return OUTSIDE;
    const endMs = span.endMs ?? (span.endTime?.[0] ?? 0) * 1000;
    // The whole flow is over, or transformed code that awaits the timer would bring the span back.
    if (route !== flows.routes || Date.now() - endMs > GRACE_MS) frame.successor = OUTSIDE;
    return frame;
  };
}
