import { sinceShown, whenShown } from '../../collectors/analytics/load-timing.js';
import type { LentInstance } from '../../collectors/routes/instance.js';
import type { IRouteReport } from '../../collectors/routes/reports.js';

/**
 * Has a router's views stand for the app's first, and for any that has no name of its own. Gives what sends the
 * view of the load, in which the router's view and the app's are one.
 */
export function takeOverViews({ parts, views, route }: LentInstance): (report: IRouteReport) => void {
  /** Whether the load has a view that the app has yet to ask for. */
  let isAhead = false;
  views.isRepeat = (name, isLoad) => {
    const isRepeat = route.report && views.hasTracked && (!name || (isLoad && isAhead));
    isAhead = false;
    return isRepeat;
  };

  return ({ name, url: uri, endTime }) =>
    whenShown(parts, () => {
      const duration = sinceShown(endTime);
      if (!views.hasTracked) {
        views.track({ name, uri, properties: { duration } });
        isAhead = true;
      }
      const { load } = views;
      if (!load) return;
      load.ext!.trace.name = name;
      Object.assign(load.baseData!, { name, uri }).properties.duration = duration;
      if (!parts.consent.isDenied) views.previous = load;
      views.send(load);
    });
}
