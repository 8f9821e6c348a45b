import { ignore, type Stop } from '../../platform/guard.js';
import type { IRouteDetails, IRouteTracker } from './route-tracker.js';
import { whenRendered } from './when-rendered.js';

/** Vue and Angular render in one piece before the next frame, so to wait for an idle browser would only add time. */
const atNextFrame = (action: () => void): Stop => whenRendered(action, requestAnimationFrame);

/**
 * The tracker for a router that finishes a navigation before its framework has rendered it. `end` waits for the
 * rendering, or until the router goes on. A load whose navigation is given up still gets its view.
 */
export function endWhenRendered(tracker: IRouteTracker): IRouteTracker {
  let latest: IRouteDetails | undefined;
  let hasEnded = false;
  /** Deals with the view that is waiting, if there is one. */
  let settle = ignore;

  const settlingFirst =
    (step: 'start' | 'update') =>
    (route?: IRouteDetails): void => {
      settle();
      tracker[step]((latest = route));
    };

  return {
    start: settlingFirst('start'),
    update: settlingFirst('update'),
    end(route) {
      settle();
      hasEnded = true;
      const stopWaiting = atNextFrame(() => settle());
      settle = () => {
        settle = ignore;
        stopWaiting();
        tracker.end(route);
      };
    },
    cancel() {
      settle();
      tracker.cancel();
      // A guard that refuses the first route often starts another navigation, which then calls this off.
      if (!hasEnded) settle = atNextFrame(() => tracker.end(latest));
    },
    stop() {
      settle();
      tracker.stop();
    },
  };
}
