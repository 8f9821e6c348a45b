import { runInContext } from '../../context/active.js';
import { type CloseBracket, openBracket } from '../../context/brackets.js';
import type { Context } from '../../context/context.js';
import { type Frame, OUTSIDE } from '../../context/frame.js';
import { ignore, type Report } from '../../platform/guard.js';
import { startTimer } from '../../platform/timers.js';

/** Of all instances together, since brackets must close in the reverse of their order. */
const open: CloseBracket[] = [];

function closeAll(): void {
  while (open.length) open.pop()!();
}

/**
 * Makes `context` active in the listeners that `event` has yet to reach, and in the work that they start.
 * No listener is wrapped, so it does not matter how or when one was added.
 */
export function dispatchInContext(event: Event, context: Context, report: Report): void {
  const frame: Frame = { context };
  // A listener can stop the event, so nothing is sure to run at the end of its dispatch. Tasks that come
  // before the timer find the event at rest, and get no context.
  const duringDispatch: Frame = {
    context,
    get successor() {
      return event.eventPhase ? frame : OUTSIDE;
    },
  };
  // Timers and requests are followed only once some context has been run in.
  runInContext(context, ignore);
  open.push(openBracket(duringDispatch, false));
  startTimer(closeAll, 0, report);
}
