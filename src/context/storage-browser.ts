import { attempt, ignore } from '../platform/guard.js';
import { isThenable } from '../platform/outcome.js';
import { openBracket, switchFrame } from './brackets.js';
import { flows, OUTSIDE } from './flow-state.js';
import { flowFrame, follow, settleIn } from './flows.js';
import { liveFrame } from './frame.js';
import type { ContextStorage } from './storage.js';

/** A promise of jQuery's. @wire */
interface Deferred {
  always?(callback: () => void): void;
}

export const activeFrame: ContextStorage['activeFrame'] = () => {
  const frame = flowFrame();
  return frame === OUTSIDE ? liveFrame(flows.explicit ?? frame) : frame;
};

export const runInFrame: ContextStorage['runInFrame'] = (frame, action, alwaysFollow) => {
  const caller = flowFrame();
  const close = openBracket(frame, follow(frame));
  try {
    const result = action();
    if (!isThenable(result)) return result;
    alwaysFollow = true;
    // jQuery resumes those who wait from a timer that it sets inside the flow, so the flow has to end first.
    attempt(ignore, () => (result as Deferred).always?.(() => (frame.successor ??= caller)));
    return settleIn(caller, result);
  } finally {
    close(alwaysFollow);
  }
};

export const enterFrame: ContextStorage['enterFrame'] = (frame) => {
  if (frame.isExplicit) flows.explicit = frame;
  switchFrame(frame, follow(frame));
};
