import { ReactPlugin } from '@microsoft/applicationinsights-react-js';
import { ApplicationInsights } from 'spanlight';

const LOCAL_COLLECTOR =
  'InstrumentationKey=00000000-0000-0000-0000-000000000000;IngestionEndpoint=http://127.0.0.1:4318';

export const reactPlugin = new ReactPlugin();

export const appInsights = new ApplicationInsights({
  config: {
    connectionString: import.meta.env.VITE_CONNECTION_STRING ?? LOCAL_COLLECTOR,
    enableAutoRouteTracking: true,
    maxBatchInterval: 1000,
    extensions: [reactPlugin],
  },
}).loadAppInsights();

appInsights.trackPageView();
