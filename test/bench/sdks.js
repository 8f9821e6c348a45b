// Each SDK as an app would set it up. `ORIGIN` is the loopback server, the only place that any of them knows.
// A set-up defines `window.sdk = { spans?(count, attributesOf), event?(attributes), flush?() }`.
// One without `flush` is compared only in size and start-up.
import { INCUMBENT, NO_REMOTE_CONFIG } from '../support/incumbent.js';

const spansWith = (tracer) => `spans(count, attributesOf) {
  for (let index = 0; index < count; index++) ${tracer}.startSpan('work', { attributes: attributesOf() }).end();
}`;

export const applicationInsights = (entry, config = {}, moreConfig = '') => `
  import { ApplicationInsights } from '${entry}';
  const appInsights = new ApplicationInsights({ config: {
    connectionString: 'InstrumentationKey=11111111-2222-3333-4444-555555555555;IngestionEndpoint=' + ORIGIN,
    ...${JSON.stringify(config)}, ${moreConfig}
  } });
  appInsights.loadAppInsights();
  window.sdk = {
    ${spansWith('appInsights')},
    event: (properties) => appInsights.trackEvent({ name: 'event', properties }),
    flush: () => appInsights.flush(),
  };`;

// Its default queue of 2,048 would drop spans of a burst, which the others keep.
const openTelemetry = (imports = '', register = 'provider.register();') => `
  import { BatchSpanProcessor, WebTracerProvider } from '@opentelemetry/sdk-trace-web';
  import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
  ${imports}
  const exporter = new OTLPTraceExporter({ url: ORIGIN + '/v1/traces' });
  const provider = new WebTracerProvider({ spanProcessors: [new BatchSpanProcessor(exporter, { maxQueueSize: 10000 })] });
  ${register}
  const tracer = provider.getTracer('bench');
  window.sdk = { ${spansWith('tracer')}, flush: () => provider.forceFlush() };`;

export const SDKS = {
  spanlight: applicationInsights('spanlight'),
  'spanlight/lite': applicationInsights('spanlight/lite'),
  'spanlight/lazy, the first part': `
    import { loadLazily } from 'spanlight/lazy';
    const appInsights = loadLazily(() => import('./telemetry.js'));
    window.sdk = { ${spansWith('appInsights')} };`,
  'Application Insights': applicationInsights(INCUMBENT, NO_REMOTE_CONFIG),
  'Application Insights, no storage buffer': applicationInsights(INCUMBENT, {
    ...NO_REMOTE_CONFIG,
    enableSessionStorageBuffer: false,
  }),
  'OpenTelemetry, minimal': openTelemetry(),
  'OpenTelemetry, with fetch, XHR and zone': openTelemetry(
    `import { ZoneContextManager } from '@opentelemetry/context-zone';
     import { registerInstrumentations } from '@opentelemetry/instrumentation';
     import { FetchInstrumentation } from '@opentelemetry/instrumentation-fetch';
     import { XMLHttpRequestInstrumentation } from '@opentelemetry/instrumentation-xml-http-request';`,
    `provider.register({ contextManager: new ZoneContextManager() });
     const ignoreUrls = [/v1.traces/];
     registerInstrumentations({ instrumentations: [new FetchInstrumentation({ ignoreUrls }), new XMLHttpRequestInstrumentation({ ignoreUrls })] });`,
  ),
  // Its option `instrumentations` throws on the instrumentations of this version, so they are enabled apart.
  'OpenTelemetry browser SDK, with errors, navigation, fetch and XHR': `
    import { trace } from '@opentelemetry/api';
    import { ErrorsInstrumentation } from '@opentelemetry/browser-instrumentation/experimental/errors';
    import { FetchInstrumentation } from '@opentelemetry/browser-instrumentation/experimental/fetch';
    import { NavigationInstrumentation } from '@opentelemetry/browser-instrumentation/experimental/navigation';
    import { XhrInstrumentation } from '@opentelemetry/browser-instrumentation/experimental/xhr';
    import { startBrowserSdk } from '@opentelemetry/browser-sdk';
    const ignoreUrls = [/v1.(traces|logs)/];
    startBrowserSdk({
      serviceName: 'bench',
      exportConfig: { url: ORIGIN },
      logs: { exportConfig: { url: ORIGIN + '/v1/logs' } },
      traces: { exportConfig: { url: ORIGIN + '/v1/traces' }, batchProcessorConfig: { maxQueueSize: 10000 } },
    });
    for (const instrumentation of [new ErrorsInstrumentation(), new NavigationInstrumentation(), new FetchInstrumentation({ ignoreUrls }), new XhrInstrumentation({ ignoreUrls })])
      instrumentation.enable();
    const tracer = trace.getTracer('bench');
    window.sdk = { ${spansWith('tracer')}, flush: () => trace.getTracerProvider().getDelegate().forceFlush() };`,
  // It has no API for spans, and drops what goes beyond 128 queued items.
  Dash0: `
    import { init, sendEvent } from '@dash0/sdk-web';
    init({ serviceName: 'bench', endpoint: { url: ORIGIN, authToken: 'none' } });
    window.sdk = { event: (attributes) => sendEvent('event', { attributes }) };`,
  'Grafana Faro, with tracing': `
    import { getWebInstrumentations, initializeFaro } from '@grafana/faro-web-sdk';
    import { TracingInstrumentation } from '@grafana/faro-web-tracing';
    const { api } = initializeFaro({ url: ORIGIN + '/collect', app: { name: 'bench' }, instrumentations: [...getWebInstrumentations(), new TracingInstrumentation()] });
    const { trace } = api.getOTEL();
    const tracer = trace.getTracer('bench');
    window.sdk = {
      ${spansWith('tracer')},
      event: (attributes) => api.pushEvent('event', attributes),
      flush: () => trace.getTracerProvider().getDelegate().forceFlush(),
    };`,
  // Sentry sends a request for each root span, so each burst gets one root, as its docs advise.
  'Sentry, with tracing': `
    import { browserTracingIntegration, flush, init, startInactiveSpan, startSpan } from '@sentry/browser';
    init({ dsn: ORIGIN.replace('//', '//key@') + '/1', tracesSampleRate: 1, integrations: [browserTracingIntegration()] });
    window.sdk = {
      spans: (count, attributesOf) => startSpan({ name: 'burst', parentSpan: null }, () => {
        for (let index = 0; index < count; index++) startInactiveSpan({ name: 'work', attributes: attributesOf() }).end();
      }),
      flush: () => flush(),
    };`,
};
