import { createRootRoute, createRoute, createRouter, redirect, RouterProvider } from '@tanstack/react-router';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { ApplicationInsights, createRouteTracker } from 'spanlight';

const appInsights = new ApplicationInsights({
  config: { connectionString: window.connectionString, enableAutoRouteTracking: true },
}).loadAppInsights();

const root = createRootRoute();
const route = (path, options) =>
  createRoute({ getParentRoute: () => root, path, component: () => path, ...options });
const router = createRouter({
  routeTree: root.addChildren([
    route('/'),
    route('/orders/$id', { loader: ({ params }) => fetch(`/api/200?order=${params.id}`).then(() => null) }),
    route('/old', {
      beforeLoad: () => fetch('/api/200?old').then(() => Promise.reject(redirect({ to: '/orders/1' }))),
    }),
  ]),
});

// As in docs/frameworks.md.
const routes = createRouteTracker(appInsights);
router.subscribe('onBeforeLoad', ({ toLocation }) => {
  const match = router.matchRoutes(toLocation).at(-1);
  const name = match.routeId === '__root__' ? '(unmatched)' : match.fullPath;
  routes.update({ name, url: router.history.createHref(toLocation.publicHref) });
});
router.subscribe('onResolved', () => routes.end());

Object.assign(window, { appInsights, router });
createRoot(document.getElementById('root')).render(
  <StrictMode>
    <RouterProvider router={router} />
  </StrictMode>,
);
