import { ApplicationInsights, IAppInsights, ITelemetryItem, SeverityLevel } from 'spanlight';
import { createLoggerProvider } from 'spanlight/logs';
import { createMeterProvider } from 'spanlight/metrics';
import { OtlpChannel } from 'spanlight/otlp';
import { ErrorBoundary } from 'spanlight/react';

const sdk = new ApplicationInsights({ config: { extensions: [new OtlpChannel({ url: '/otlp' })] } });
sdk.addTelemetryInitializer((item: ITelemetryItem) => item.name !== 'secret');
sdk.trackTrace({ message: 'paid', severityLevel: SeverityLevel.Warning });
createLoggerProvider(sdk).getLogger('shop').emit({ body: 'paid' });
createMeterProvider(sdk).getMeter('shop').createCounter('orders').add(1);

export const tracker: IAppInsights = sdk;
export const delivered: Promise<boolean> = sdk.flush();
export const total: Promise<number> = sdk.startActiveSpan('sum', async () => 3);

// Each of these would pass if a type had turned into `any`.
// @ts-expect-error An event needs a name.
sdk.trackEvent({});
// @ts-expect-error The result is the callback's.
export const text: string = sdk.startActiveSpan('sum', () => 3);
// @ts-expect-error It has only the methods that track.
tracker.initialize();
// @ts-expect-error A URL is text.
new OtlpChannel({ url: 4318 });
// @ts-expect-error It is a class.
export const boundary: string = ErrorBoundary;
