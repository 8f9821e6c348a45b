import { ReactPlugin } from '@microsoft/applicationinsights-react-js';
import { ApplicationInsights } from 'spanlight';
import { BrowserEventsPlugin } from 'spanlight/browser-events';

const LOCAL_COLLECTOR =
  'InstrumentationKey=00000000-0000-0000-0000-000000000000;IngestionEndpoint=http://127.0.0.1:4318';

export const reactPlugin = new ReactPlugin();

export const appInsights = new ApplicationInsights({
  config: {
    connectionString: import.meta.env.VITE_CONNECTION_STRING ?? LOCAL_COLLECTOR,
    maxBatchInterval: 1000,
    extensions: [reactPlugin, new BrowserEventsPlugin({ pageView: false, resourceTiming: false })],
  },
}).loadAppInsights();
