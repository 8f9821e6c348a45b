import { Location } from '@angular/common';
import {
  DestroyRef,
  type EnvironmentProviders,
  ErrorHandler,
  inject,
  makeEnvironmentProviders,
  NgZone,
  provideEnvironmentInitializer,
} from '@angular/core';
import { Router, type Routes, ROUTES } from '@angular/router';
import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { ignore } from '../../platform/guard.js';
import { patchMethod } from '../../platform/patch.js';
import { isOfKind, read } from '../../platform/values.js';
import { reportFrameworkError } from '../frameworks/errors.js';
import { replacesEarlierInstance } from '../frameworks/hot-reload.js';
import { componentOf, routedComponentsOf } from './components.js';
import { followAngularRouter } from './router.js';

/** Angular makes up an error for an `error` event that has none, and that event is tracked as it is. */
function standsForEvent(error: unknown): boolean {
  const cause = read(error, 'cause');
  return isOfKind(cause, 'ErrorEvent') && !read(cause, 'error');
}

/** The router of each app that has made one, by the app's zone. A server runs many apps with the same providers. */
const routers = /* @__PURE__ */ new WeakMap<NgZone, Router>();

function trackErrors(host: IAdapterHost): void {
  const zone = inject(NgZone);
  const trackError = ([error]: unknown[]): void => {
    if (standsForEvent(error)) return;
    const router = routers.get(zone);
    zone.runOutsideAngular(() =>
      reportFrameworkError(host, error, {
        component: componentOf(error),
        componentStack: router && routedComponentsOf(router.routerState.snapshot.root),
      }),
    );
  };
  replacesEarlierInstance(host);
  inject(DestroyRef).onDestroy(patchMethod(inject(ErrorHandler), 'handleError', trackError, ignore));
}

/**
 * To inject the router would make it before the app's initializers have run, on which its routes or its base may
 * depend. So this waits until the app makes it: a new router injects `ROUTES`, and then calls its `resetConfig`.
 */
function awaitRouter(host: IAdapterHost): Routes {
  const follow = (_: unknown, router: Router): void => {
    stopWaiting();
    // Ours is the only list in an app that provides no routes.
    if (inject(ROUTES).length < 2) return;
    const zone = inject(NgZone);
    routers.set(zone, router);
    // Inside Angular's zone, our timers and listeners would start change detection and keep the app unstable.
    inject(DestroyRef).onDestroy(
      zone.runOutsideAngular(() => followAngularRouter(host, router, inject(Location), zone)),
    );
  };
  const stopWaiting = patchMethod(Router.prototype, 'resetConfig', follow, ignore);
  return [];
}

/**
 * The providers that track what reaches the app's `ErrorHandler`, and give each navigation of its router a view
 * and a trace. They replace none of the app's providers, and their place in the list does not matter.
 */
export function provideSpanlight(appInsights: IAdapterHost): EnvironmentProviders {
  return makeEnvironmentProviders([
    provideEnvironmentInitializer(() => trackErrors(appInsights)),
    { provide: ROUTES, multi: true, useFactory: () => awaitRouter(appInsights) },
  ]);
}
