import {
  AppInsightsContext,
  AppInsightsErrorBoundary,
  useAppInsightsContext,
} from '@microsoft/applicationinsights-react-js';
import { StrictMode, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { appInsights, reactPlugin } from './telemetry.js';

function Checkout() {
  const insights = useAppInsightsContext();
  const [isPaid, setPaid] = useState(false);

  const pay = () =>
    appInsights.startActiveSpan('checkout', async () => {
      await new Promise((resolve) => setTimeout(resolve, 50));
      insights.trackEvent({ name: 'paid', measurements: { total: 59.9 } });
      history.pushState({}, '', '/thanks');
      setPaid(true);
    });

  return isPaid ? <p>Thank you.</p> : <button onClick={pay}>Pay</button>;
}

createRoot(document.getElementById('root')).render(
  <StrictMode>
    <AppInsightsContext.Provider value={reactPlugin}>
      <AppInsightsErrorBoundary appInsights={reactPlugin} onError={() => <p>Something went wrong.</p>}>
        <Checkout />
      </AppInsightsErrorBoundary>
    </AppInsightsContext.Provider>
  </StrictMode>,
);
