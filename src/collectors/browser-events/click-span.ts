import { contextWithSpan } from '../../context/active-span.js';
import { bracketedFrame } from '../../context/brackets.js';
import type { Context } from '../../context/context.js';
import type { Core } from '../../core/core.js';
import type { Instrumentation } from '../../core/plugins/types.js';
import { hasDocument } from '../../platform/globals.js';
import { ignore, type Stop } from '../../platform/guard.js';
import { postpone } from '../postpone.js';
import type { ClickTarget } from './click-target.js';
import { onUserClick } from './clicks.js';
import { dispatchInContext } from './dispatch-context.js';
import { rateLimit } from '../rate-limit.js';

const MAX_SPANS_PER_MINUTE = 120;

/** The options of `clickInstrumentation`. */
export interface IClickOptions {
  /** Begin a trace with each click, instead of joining the page's. */
  newTrace?: boolean;
}

function install(core: Core, options?: IClickOptions): Stop {
  const { parts } = core;
  const admit = rateLimit(parts.diagnostics, 'click spans', MAX_SPANS_PER_MINUTE);
  let context: Context | undefined;
  let finish = ignore;

  function follow(event: Event): void {
    // An event that a script causes, as `requestSubmit()` does, stays under the span of that script.
    if (context && !(bracketedFrame() && core.getActiveSpan())) dispatchInContext(event, context);
  }

  function onClick(event: MouseEvent, { element, xpath, tags }: ClickTarget): void {
    finish();
    const span =
      admit() &&
      core.startSpan(`click ${tags['tag.name']?.[0] || element}`, {
        root: options?.newTrace,
        startTime: event.timeStamp,
        attributes: { event_type: 'click', target_element: element, target_xpath: xpath, ...tags },
      });
    if (!span) return;
    context = contextWithSpan(core, span);
    finish = postpone(parts, 0, () => {
      context = undefined;
      if (!span.ended) span.end();
    });
    dispatchInContext(event, context);
  }

  const stopListening = onUserClick(parts, onClick, follow);
  return () => {
    stopListening();
    finish();
  };
}

/** A span for each click. It is the parent of the requests and spans that the click's listeners start. */
export const clickInstrumentation: Instrumentation<IClickOptions> = {
  name: 'click',
  isAvailable: hasDocument,
  install,
};
