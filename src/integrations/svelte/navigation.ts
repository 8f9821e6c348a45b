import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { ignore, type Stop, stopAll } from '../../platform/guard.js';
import { createRouteTracker, type IRouteDetails, UNMATCHED_ROUTE } from '../frameworks/route-tracker.js';
import { type RedirectWatch, watchForRedirect } from './redirects.js';

/** @wire */
export interface Store<Value> {
  subscribe(listener: (value: Value) => void): Stop;
}

/**
 * SvelteKit's page, which is empty until the app has started, or the target of a navigation.
 *
 * @wire
 */
export interface Target {
  url?: URL;
  route?: { id: string | null };
}

/** @wire */
export interface Navigation {
  to: Target | null;
  type: string;
  /** The click, submission or `popstate` behind it. */
  event?: Event;
  complete: Promise<void>;
}

/** `match` of `$app/paths`, which SvelteKit has had since 2.52. It rejects until SvelteKit calls the `init` hook. */
export type Match = (url: string) => Promise<Target['route'] | null>;

/** A route's id without its groups, such as `(shop)`, which are no part of any address. */
export function templateOf(route: Target['route'] | null): string {
  return route?.id ? route.id.replace(/\/\([^/]+\)(?=\/|$)/g, '') || '/' : UNMATCHED_ROUTE;
}

const detailsOf = (target: Target | null): IRouteDetails => ({
  name: templateOf(target?.route),
  url: target?.url?.href,
});

/** Follows two of SvelteKit's stores. Unlike `beforeNavigate`, they tell of redirects, and need no component. */
export function followStores(
  host: IAdapterHost,
  page: Store<Target>,
  navigating: Store<Navigation | null>,
  match?: Match,
): Stop {
  const tracker = createRouteTracker(host);
  let shown: Target = {};
  let open: Navigation | null = null;
  let redirect: RedirectWatch | undefined;

  // The stores say nothing of the first route until it has rendered.
  match?.(location.href).then((route) => shown.url || tracker.update({ name: templateOf(route) }), ignore);

  return stopAll([
    // SvelteKit announces a page once it has rendered it. For the first, that is all it says.
    page.subscribe((current) => {
      if (current.url && !shown.url) tracker.end(detailsOf(current));
      shown = current;
    }),
    navigating.subscribe((navigation) => {
      const previous = open;
      open = navigation;
      redirect?.stop();
      if (!navigation) return previous && tracker.end(detailsOf(shown));
      const isGoto = navigation.type === 'goto';
      // A redirect keeps the type of the navigation that it continues, and has no event of its own.
      const isRedirect =
        previous?.type === navigation.type && (isGoto ? redirect?.isRedirecting() : !navigation.event);
      redirect = isGoto ? watchForRedirect(navigation.to?.url) : undefined;
      tracker[isRedirect ? 'update' : 'start'](detailsOf(navigation.to));
      navigation.complete.catch(() => {
        if (open !== navigation) return;
        open = null;
        redirect?.stop();
        // SvelteKit also gives up a navigation whose page it has rendered, if that page invalidates data as it mounts.
        if (shown.url?.href === navigation.to?.url?.href) tracker.end(detailsOf(shown));
        else tracker.cancel();
      });
    }),
    () => redirect?.stop(),
    tracker.stop,
  ]);
}
