import { Location } from '@angular/common';
import {
  DestroyRef,
  type EnvironmentProviders,
  ErrorHandler,
  inject,
  NgZone,
  provideEnvironmentInitializer,
} from '@angular/core';
import { Router, ROUTES } from '@angular/router';
import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { ignore, stopAll } from '../../platform/guard.js';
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

/**
 * The providers that track what reaches the app's `ErrorHandler`, and give each navigation of its router a view
 * and a trace. They replace none of the app's providers, and their place in the list does not matter.
 */
export function provideSpanlight(appInsights: IAdapterHost): EnvironmentProviders {
  return provideEnvironmentInitializer(() => {
    const zone = inject(NgZone);
    // Inside Angular's zone, our timers and listeners would start change detection and keep the app unstable.
    zone.runOutsideAngular(() => {
      replacesEarlierInstance(appInsights);
      const router = inject(ROUTES, { optional: true }) && inject(Router);
      const trackError = ([error]: unknown[]): void => {
        if (standsForEvent(error)) return;
        const properties = {
          component: componentOf(error),
          componentStack: router && routedComponentsOf(router.routerState.snapshot.root),
        };
        zone.runOutsideAngular(() => reportFrameworkError(appInsights, error, properties));
      };
      inject(DestroyRef).onDestroy(
        stopAll([
          patchMethod(inject(ErrorHandler), 'handleError', trackError, ignore),
          router ? followAngularRouter(appInsights, router, inject(Location), zone) : ignore,
        ]),
      );
    });
  });
}
