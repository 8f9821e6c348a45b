import { ApplicationInsights, createResource } from 'spanlight';
import { OtlpChannel } from 'spanlight/otlp';

export const COLLECTOR_URL = process.env.OTEL_EXPORTER_OTLP_ENDPOINT ?? 'http://127.0.0.1:4318';

const shared = globalThis as { shopTelemetry?: ApplicationInsights };

/** Next.js bundles this module once for pages and once for route handlers. They share one instance. */
export const appInsights = (shared.shopTelemetry ??= new ApplicationInsights({
  config: {
    resource: createResource({ serviceName: 'shop-server' }),
    extensions: [new OtlpChannel({ url: COLLECTOR_URL })],
    maxBatchInterval: 1000,
  },
}).loadAppInsights());
