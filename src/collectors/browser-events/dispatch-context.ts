import { runInContext } from '../../context/active.js';
import { openBracketUntil } from '../../context/brackets.js';
import type { Context } from '../../context/context.js';
import { ignore } from '../../platform/guard.js';

/**
 * Makes `context` active in the listeners that `event` has yet to reach, and in the work that they start.
 * No listener is wrapped, so it does not matter how or when one was added.
 */
export function dispatchInContext(event: Event, context: Context): void {
  // Timers and requests are followed only once some context has been run in.
  runInContext(context, ignore);
  // A listener can stop the event, so nothing is sure to run at the end of its dispatch.
  openBracketUntil({ context }, () => !event.eventPhase);
}
