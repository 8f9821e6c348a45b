import { ApplicationInsights } from 'spanlight';
import { BrowserEventsPlugin } from 'spanlight/browser-events';
import { createLoggerProvider } from 'spanlight/logs';
import { OtlpChannel } from 'spanlight/otlp';

/** Two flows that overlap. The logger finds their spans only if its entry point shares the SDK's modules. */
export async function checkout(connectionString, url) {
  const extensions = [new OtlpChannel({ url }), new BrowserEventsPlugin()];
  const sdk = new ApplicationInsights({ config: { connectionString, extensions } }).loadAppInsights();
  const logger = createLoggerProvider(sdk).getLogger('shop');
  const flow = (name) =>
    sdk.startActiveSpan(name, async () => {
      await new Promise((resolve) => setTimeout(resolve));
      sdk.trackEvent({ name: `${name} after a timer` });
      await fetch(`${url}/api/200`).then(() => sdk.trackEvent({ name: `${name} in then` }));
      logger.emit({ body: `${name} in a log` });
    });
  await Promise.all([flow('first'), flow('second')]);
  sdk.trackEvent({ name: 'outside' });
  return sdk.flush();
}
