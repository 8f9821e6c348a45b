import { ApplicationInsights, createResource } from 'spanlight';
import {
  BrowserEventsPlugin,
  clickInstrumentation,
  documentLoadInstrumentation,
} from 'spanlight/browser-events';
import { OtlpChannel } from 'spanlight/otlp';

/** Client components may import this. Where they are rendered on the server it is never loaded, and does nothing. */
export const appInsights = new ApplicationInsights({
  config: {
    resource: createResource({ serviceName: 'shop-browser' }),
    // The route tracker's views are `browser.page_view` events over OTLP, so the plugin need not send its own.
    extensions: [new OtlpChannel({ url: '/api/otel' }), new BrowserEventsPlugin({ pageView: false })],
    instrumentations: [documentLoadInstrumentation, clickInstrumentation],
    maxBatchInterval: 1000,
  },
});
