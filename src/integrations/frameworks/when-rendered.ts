import { afterThisTask, ignore, type Stop, stopAll } from '../../platform/guard.js';
import { isHidden, onExit } from '../../platform/lifecycle.js';

/**
 * For a framework that does not say when it has rendered. Calls `action` once `wait` calls back, or sooner if the
 * page is hidden or left. The result calls it off.
 */
export function whenRendered(action: () => void, wait: (finish: () => void) => void): Stop {
  let isOver = false;
  const finish = (): void => {
    if (isOver) return;
    stop();
    action();
  };
  const stop = stopAll([onExit(finish, ignore), () => (isOver = true)]);
  if (isHidden()) afterThisTask(finish, ignore);
  else wait(finish);
  return stop;
}
