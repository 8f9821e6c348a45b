import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { hasDocument } from '../../platform/globals.js';
import { attempt, ignore, stopAll } from '../../platform/guard.js';
import { patchMethod } from '../../platform/patch.js';
import { reportFrameworkError, reportMisuse } from '../frameworks/errors.js';
import { createRouteTracker, type IRouteDetails, UNMATCHED_ROUTE } from '../frameworks/route-tracker.js';
import { whenRendered } from '../frameworks/when-rendered.js';

/** Where the router is, or where it is going. Older releases give no `matches` for the latter. @wire */
interface Place {
  location?: { pathname: string; search: string; hash: string; state?: { _isRedirect?: boolean } | null };
  matches?: { route: { path?: string } }[];
  historyAction?: string;
}

/** @wire */
interface RouterState extends Place {
  initialized: boolean;
  navigation: Place;
  errors?: Record<string, unknown> | null;
}

/** How the router holds a thrown `Response`. It marks those that it has made itself as `internal`. @wire */
interface ErrorResponse {
  status?: number;
  internal?: boolean;
}

/** What `createBrowserRouter`, `createHashRouter` and `createMemoryRouter` give. @wire */
export interface IReactRouter {
  readonly state: RouterState;
  subscribe(subscriber: (state: RouterState, details: unknown) => void): () => void;
  createHref(location: never): string;
}

/** A page that is never idle still gets its view. */
const LONGEST_WAIT_MS = 2000;

/** React may render in slices, and the browser is idle only after the last. */
function waitForIdle(finish: () => void): void {
  (globalThis.requestIdleCallback ?? requestAnimationFrame)(finish, { timeout: LONGEST_WAIT_MS });
}

/** A path that starts with a slash includes those of its parents. */
function templateOf(matches: Place['matches']): string | undefined {
  return matches?.reduce(
    (parent, { route: { path } }) =>
      !path ? parent : path[0] === '/' ? path : parent.replace(/\/?$/, '/') + path,
    '/',
  );
}

/**
 * Calls `listener` at each update. React Router keeps an update that nobody has heard for its first subscriber,
 * and `RouterProvider` relies on that. We may be the first, so the next subscriber is given the update too.
 */
function subscribePolitely(router: IReactRouter, listener: () => void): () => void {
  let unheard: unknown;
  const unsubscribe = router.subscribe((_, details) => {
    unheard = details;
    attempt(ignore, listener);
  });
  const unpatch = patchMethod(
    router,
    'subscribe',
    (args) => () => {
      unpatch();
      if (unheard) (args[0] as Parameters<IReactRouter['subscribe']>[0])(router.state, unheard);
    },
    ignore,
  );
  return stopAll([unsubscribe, unpatch]);
}

/**
 * Gives each navigation of a React Router data router one trace and one page view, named by the route's template,
 * and tracks the errors of loaders and actions. The result disconnects it. On a server it does nothing.
 */
export function traceRouter(appInsights: IAdapterHost, router: IReactRouter): () => void {
  if (!router?.state?.navigation) {
    reportMisuse(appInsights, 'traceRouter needs a data router, as from createBrowserRouter.');
    return ignore;
  }
  if (!hasDocument()) return ignore;
  const tracker = createRouteTracker(appInsights);
  let knownErrors: unknown[] = [];
  let location: Place['location'];
  let wasBusy: boolean | undefined;
  /** The route that the router has reached, while React renders it. */
  let rendering: IRouteDetails | undefined;
  let stopWaiting = ignore;

  function endView(): void {
    if (rendering) tracker.end(rendering);
    rendering = undefined;
  }

  function follow(): void {
    const { state } = router;
    const place = state.navigation.location ? state.navigation : state;
    const isBusy = place !== state || !state.initialized;
    const errors = Object.values(state.errors ?? {}) as (ErrorResponse | undefined)[];

    if (place.location !== location || isBusy !== wasBusy) {
      location = place.location;
      wasBusy = isBusy;
      // A route that is replaced before it is seen, as by `<Navigate replace>`, has redirected.
      const isRedirect = rendering ? place.historyAction === 'REPLACE' : location!.state?._isRedirect;
      const isUnmatched = !isBusy && errors.some((error) => error?.internal && error.status === 404);
      const route = {
        name: isUnmatched ? UNMATCHED_ROUTE : templateOf(place.matches),
        url: router.createHref(location as never),
      };
      stopWaiting();
      if (isRedirect) tracker.update(route);
      else {
        endView();
        tracker.start(route);
      }
      rendering = isBusy ? undefined : route;
      if (rendering) stopWaiting = whenRendered(endView, waitForIdle);
    }

    for (const error of errors) {
      // A thrown response such as a 404 is an answer, and no fault.
      const isResponse = error?.internal !== undefined;
      if (knownErrors.includes(error) || (isResponse && error.status! < 500)) continue;
      // The router keeps a response's body with it, and that must not be sent.
      reportFrameworkError(
        appInsights,
        isResponse ? { name: 'ErrorResponse', message: `Status ${error.status}` } : error,
        { route: templateOf(state.matches) },
      );
    }
    knownErrors = errors;
  }

  follow();
  return stopAll([subscribePolitely(router, follow), endView, tracker.stop]);
}
