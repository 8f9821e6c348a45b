import { createRouteTracker } from 'spanlight';
import { appInsights } from '@/lib/browser-telemetry';

// Next.js runs this file once, in the browser, before hydration. No effect is involved, so strict mode
// has nothing to run twice.
const routes = createRouteTracker(appInsights.loadAppInsights());

export function onRouterTransitionStart(url: string): void {
  routes.start({ url });
}
