import { ApplicationInsights } from 'spanlight';
import { BrowserEventsPlugin } from 'spanlight/browser-events';

const LOCAL_COLLECTOR =
  'InstrumentationKey=00000000-0000-0000-0000-000000000000;IngestionEndpoint=http://127.0.0.1:4318';

export const appInsights = new ApplicationInsights({
  config: {
    connectionString: import.meta.env.VITE_CONNECTION_STRING ?? LOCAL_COLLECTOR,
    // The adapter makes this needless. It is on to show that nothing is doubled.
    enableAutoRouteTracking: true,
    enableUnhandledPromiseRejectionTracking: true,
    maxBatchInterval: 1000,
    extensions: [new BrowserEventsPlugin({ softNavigations: true })],
  },
}).loadAppInsights();
