import type { RouteLocationNormalized, RouteLocationRaw, Router } from 'vue-router';
import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { hasDocument } from '../../platform/globals.js';
import { attempt, ignore, type Stop, stopAll } from '../../platform/guard.js';
import { patchMethod } from '../../platform/patch.js';
import { endWhenRendered } from '../frameworks/end-when-rendered.js';
import { reportFrameworkError } from '../frameworks/errors.js';
import { createRouteTracker, type IRouteDetails, UNMATCHED_ROUTE } from '../frameworks/route-tracker.js';

type Route = Pick<RouteLocationNormalized, 'fullPath' | 'matched' | 'redirectedFrom'>;

/** Vue Router's `NavigationFailureType.cancelled`: a later navigation has taken over. */
const SUPERSEDED = 8;

const templateOf = ({ matched }: Route): string => matched[matched.length - 1]?.path ?? UNMATCHED_ROUTE;

function followNavigations(host: IAdapterHost, router: Router): Stop {
  const tracker = endWhenRendered(createRouteTracker(host));
  const { history } = router.options;
  const detailsOf = (route: Route): IRouteDetails => ({
    name: templateOf(route),
    url: history.createHref(route.fullPath),
  });

  /** Where the open navigation was first headed. Guards of the navigations before it may still be running. */
  let destination: string | undefined;
  const isOpen = (route: Route): boolean => (route.redirectedFrom ?? route).fullPath === destination;

  function start(route: Route): Route {
    destination = route.fullPath;
    tracker.start(detailsOf(route));
    return route;
  }
  // The router itself tells the app of a location that it cannot resolve.
  const startTowards = (to: unknown): Route | undefined =>
    attempt(ignore, () => start(router.resolve(to as RouteLocationRaw)));

  function end(route: Route): void {
    destination = undefined;
    tracker.end(detailsOf(route));
  }

  function cancel(route: Route): void {
    if (!isOpen(route)) return;
    destination = undefined;
    tracker.cancel();
  }

  // Only a route that the router has resolved has an `href`, so without one the first navigation is still to come.
  if ('href' in router.currentRoute.value) end(router.currentRoute.value);
  else startTowards(history.location);

  return stopAll([
    // A guard of ours would run after the guards that the app already has, too late for their requests.
    ...(['push', 'replace'] as const).map((method) =>
      patchMethod(
        router,
        method,
        (args) => {
          const route = startTowards(args[0]);
          let hasReturned = false;
          // A `redirect` function that throws makes the call throw, and no hook of the router hears of it.
          void Promise.resolve().then(() => hasReturned || (route && cancel(route)));
          return () => void (hasReturned = true);
        },
        ignore,
      ),
    ),
    history.listen((to) => router.listening && startTowards(to)),
    router.beforeEach((to) => {
      if (isOpen(to)) tracker.update(detailsOf(to));
    }),
    router.afterEach((to, _from, failure) => {
      if (!failure) end(to);
      else if (failure.type !== SUPERSEDED) cancel(to);
    }),
    router.onError((_error, to) => cancel(to)),
    tracker.stop,
  ]);
}

/** Tracks the errors of a router's guards and lazy components, and in a page its navigations. */
export function followVueRouter(host: IAdapterHost, router: Router): Stop {
  return stopAll([
    // This comes first, so that the error is in the trace of its navigation.
    router.onError((error, to) => {
      reportFrameworkError(host, error, { route: templateOf(to) });
      // The router prints an error only while it has no listener, and does not say whether the app has one.
      console.error(error);
    }),
    hasDocument() ? followNavigations(host, router) : ignore,
  ]);
}
