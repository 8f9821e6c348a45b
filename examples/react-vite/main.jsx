import { AppInsightsContext, useAppInsightsContext } from '@microsoft/applicationinsights-react-js';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { createBrowserRouter, Link, RouterProvider, useLoaderData, useNavigate } from 'react-router';
import { reactErrorHandlers, traceRouter } from 'spanlight/react';
import { appInsights, reactPlugin } from './telemetry.js';

function Checkout() {
  // Code that was written for Microsoft's React plugin keeps working beside the adapter.
  const insights = useAppInsightsContext();
  const navigate = useNavigate();

  const pay = () =>
    appInsights.startActiveSpan('checkout', async () => {
      await new Promise((resolve) => setTimeout(resolve, 50));
      insights.trackEvent({ name: 'paid', measurements: { total: 59.9 } });
    });

  return <button onClick={() => pay().then(() => navigate('/orders/17'))}>Pay</button>;
}

function Order() {
  return (
    <p>
      Your order is {useLoaderData().state}. <Link to="/invoice">Show the invoice</Link>
    </p>
  );
}

function Invoice() {
  throw new Error('The invoice is not ready.');
}

const router = createBrowserRouter([
  {
    path: '/',
    errorElement: <p>Something went wrong.</p>,
    HydrateFallback: () => <p>Loading…</p>,
    children: [
      { index: true, Component: Checkout },
      { path: 'orders/:id', Component: Order, loader: () => fetch('/order.json') },
      { path: 'invoice', Component: Invoice },
    ],
  },
]);
traceRouter(appInsights, router);

createRoot(document.getElementById('root'), reactErrorHandlers(appInsights)).render(
  <StrictMode>
    <AppInsightsContext.Provider value={reactPlugin}>
      <RouterProvider router={router} />
    </AppInsightsContext.Provider>
  </StrictMode>,
);
