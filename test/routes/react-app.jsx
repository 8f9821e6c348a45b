import { StrictMode, useEffect } from 'react';
import { createRoot } from 'react-dom/client';
import { createBrowserRouter, createHashRouter, Navigate, redirect, RouterProvider } from 'react-router';
import { ApplicationInsights } from 'spanlight';
import { BrowserEventsPlugin } from 'spanlight/browser-events';
import { ErrorBoundary, reactErrorHandlers, traceRouter } from 'spanlight/react';

const { options, connectionString } = window;
const extensions = options.events ? [new BrowserEventsPlugin(options.events)] : [];
const appInsights = new ApplicationInsights({
  config: { connectionString, enableAutoRouteTracking: true, extensions },
}).loadAppInsights();
if (options.ownView === 'before') appInsights.trackPageView({ properties: { tenant: 'north' } });

function busy(ms) {
  for (const end = performance.now() + ms; performance.now() < end;);
}

function Home() {
  useEffect(() => void (options.ownView === 'effect' && appInsights.trackPageView()), []);
  return <h1>Home</h1>;
}

function Broken() {
  if (window.isMended) return <h1>Mended</h1>;
  throw new Error('render failed');
}

function Slow() {
  busy(40);
  return <p>Slow</p>;
}

const handled = [];
const order = ({ params }) => fetch(`/api/200?order=${params.id}`);
const fail = (thrown) => () => Promise.reject(thrown);
const retry = (error, reset) => <button onClick={reset}>{error.message}</button>;

const router = (options.hash ? createHashRouter : createBrowserRouter)(
  [
    {
      path: '/',
      HydrateFallback: () => null,
      children: [
        { index: true, Component: Home },
        {
          path: 'orders',
          children: [
            {
              path: ':id',
              loader: order,
              action: () => null,
              element: <button onClick={() => busy(150)}>Order</button>,
            },
            { path: '/orders/:id/lines/*', element: <h1>Lines</h1> },
          ],
        },
        { path: 'old', loader: () => fetch('/api/200?old').then(() => redirect('/orders/1')), element: null },
        { path: 'moved', element: <Navigate to="/orders/2" replace /> },
        { path: 'stuck', loader: () => new Promise(() => {}), element: null },
        { path: 'slow', element: [1, 2, 3, 4, 5].map((key) => <Slow key={key} />) },
        { path: 'broken', Component: Broken },
        { path: 'loader-error', loader: fail(new Error('loader failed')), element: null },
        { path: 'down', loader: fail(new Response('a@b.test', { status: 503 })), element: null },
        { path: 'gone', loader: fail(new Response('', { status: 404 })), element: null },
        {
          path: 'guarded',
          element: (
            <ErrorBoundary
              appInsights={appInsights}
              fallback={retry}
              onError={() => handled.push('boundary')}
            >
              <Broken />
            </ErrorBoundary>
          ),
        },
      ],
    },
  ],
  { basename: options.basename },
);
traceRouter(appInsights, router);
if (options.twice) traceRouter(appInsights, router);

const own = options.ownHandler && { onCaughtError: (error) => handled.push(error.message) };
const mount = () =>
  createRoot(document.getElementById('root'), reactErrorHandlers(appInsights, own)).render(
    <StrictMode>
      <RouterProvider
        router={router}
        onError={options.mountLater && ((error) => handled.push(error.message))}
      />
    </StrictMode>,
  );
const crash = () =>
  createRoot(document.createElement('div'), reactErrorHandlers(appInsights)).render(<Broken />);

Object.assign(window, { appInsights, router, handled, mount, crash });
if (!options.mountLater) mount();
