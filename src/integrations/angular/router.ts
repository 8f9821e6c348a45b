import type { Location } from '@angular/common';
import type { NgZone } from '@angular/core';
import {
  type ActivatedRouteSnapshot,
  type Event,
  EventType,
  NavigationCancellationCode,
  type Router,
} from '@angular/router';
import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { hasDocument } from '../../platform/globals.js';
import type { Stop } from '../../platform/guard.js';
import { read } from '../../platform/values.js';
import { endWhenRendered } from '../frameworks/end-when-rendered.js';
import { reportFrameworkError } from '../frameworks/errors.js';
import { createRouteTracker, type IRouteDetails, UNMATCHED_ROUTE } from '../frameworks/route-tracker.js';
import { primaryRoutesOf } from './components.js';

/** The code of Angular's error NG04002, "Cannot match any routes". */
const NO_MATCH = 4002;

/** The paths of the routes in the primary outlet, joined. A route with a `matcher` has no path, and gets `*`. */
function templateOf(root: ActivatedRouteSnapshot): string {
  const paths = primaryRoutesOf(root).map(({ routeConfig }) => routeConfig?.path ?? '*');
  return '/' + paths.filter(Boolean).join('/');
}

/** Tracks the navigations of the app's router, and their errors. */
export function followAngularRouter(
  host: IAdapterHost,
  router: Router,
  location: Location,
  zone: NgZone,
): Stop {
  const plainTracker = createRouteTracker(host);
  const tracker = hasDocument() ? endWhenRendered(plainTracker) : plainTracker;
  let route: IRouteDetails = {};

  function follow(event: Event): void {
    switch (event.type) {
      case EventType.NavigationStart:
        route = { url: location.prepareExternalUrl(event.url) };
        // The router has ended or cancelled the one before, so only a redirect finds a navigation open.
        return tracker.update(route);
      case EventType.RoutesRecognized:
        route = {
          name: templateOf(event.state.root),
          url: location.prepareExternalUrl(event.urlAfterRedirects),
        };
        return tracker.update(route);
      case EventType.NavigationEnd:
        return tracker.end(route);
      case EventType.NavigationCancel:
        // The router carries out a guard's redirect as a second navigation.
        if (event.code === NavigationCancellationCode.Redirect) return;
        return tracker.cancel();
      case EventType.NavigationSkipped:
        return tracker.cancel();
      case EventType.NavigationError:
        if (read(event.error, 'code') === NO_MATCH) route.name = UNMATCHED_ROUTE;
        tracker.update(route);
        reportFrameworkError(host, event.error, { route: route.name });
        return tracker.cancel();
    }
  }

  // A router that is destroyed drops its subscribers.
  router.events.subscribe((event) => zone.runOutsideAngular(() => follow(event)));
  return tracker.stop;
}
