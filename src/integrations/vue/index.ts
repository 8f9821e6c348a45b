import type { App } from 'vue';
import type { Router } from 'vue-router';
import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { replacesEarlierInstance } from '../frameworks/hot-reload.js';
import { trackComponentErrors } from './errors.js';
import { followVueRouter } from './router.js';

/** The options of `spanlightVue`. */
export interface IVueOptions {
  /** The app's Vue Router. Without it, only errors are tracked. */
  router?: Router;
}

/** The plugin for `app.use`. It tracks the errors that Vue catches, and gives each navigation a view and a trace. */
export function spanlightVue(appInsights: IAdapterHost, options?: IVueOptions): { install(app: App): void } {
  return {
    install(app) {
      replacesEarlierInstance(appInsights);
      trackComponentErrors(appInsights, app);
      if (!options?.router) return;
      const stop = followVueRouter(appInsights, options.router);
      // Vue has had this hook since 3.5.
      app.onUnmount?.(stop);
    },
  };
}
