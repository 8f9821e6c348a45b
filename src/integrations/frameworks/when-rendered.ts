import { ignore, type Stop, stopAll } from '../../platform/guard.js';
import { isHidden, onExit } from '../../platform/lifecycle.js';

/** A page that is never idle still gets its view. */
const LONGEST_WAIT_MS = 2000;

/**
 * For a framework that does not say when it has rendered. Calls `action` once the browser is idle, which is after
 * rendering in slices too, or else at the next frame; sooner if the page is hidden or left. The result calls it off.
 */
export function whenRendered(
  action: () => void,
  wait: (finish: () => void, options: IdleRequestOptions) => void = globalThis.requestIdleCallback ??
    requestAnimationFrame,
): Stop {
  let isOver = false;
  const finish = (): void => {
    if (isOver) return;
    stop();
    action();
  };
  const stop = stopAll([onExit(finish, ignore), () => (isOver = true)]);
  if (isHidden()) void Promise.resolve().then(finish);
  else wait(finish, { timeout: LONGEST_WAIT_MS });
  return stop;
}
