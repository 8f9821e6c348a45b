// A process that sends the cases through Azure's exporter, to the loopback URL that it is given and nowhere else.
// It prints the other addresses that were tried.
import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import { countingIds, emitAll, RESOURCE } from './cases.js';

const [url, key, seconds] = process.argv.slice(2);
const refused = [];

// HTTP, TLS and `fetch` all connect here, before any name is looked up.
const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const { host, port } = args.flat()[0];
  if (`http://${host}:${port}` === url) return connect.apply(this, args);
  refused.push(`${host}:${port}`);
  throw new Error(`The test allows no connection to ${host}:${port}.`);
};

// Statsbeat is also what asks the instance metadata service.
process.env.APPLICATION_INSIGHTS_NO_STATSBEAT = 'true';
process.env.APPLICATIONINSIGHTS_STATSBEAT_DISABLED = 'true';
process.env.APPLICATIONINSIGHTS_SDKSTATS_DISABLED = 'true';
process.env.APPLICATIONINSIGHTS_OPENTELEMETRY_RESOURCE_METRIC_DISABLED = 'true';

const require = createRequire(import.meta.url);
const AZURE = '@azure/monitor-opentelemetry-exporter';
const { AzureMonitorLogExporter, AzureMonitorTraceExporter } = require(AZURE);
const { ConfigurationManager } = createRequire(require.resolve(AZURE))(
  './_configuration/configurationManager.js',
);
const { resourceFromAttributes } = require('@opentelemetry/resources');
const { BatchLogRecordProcessor, LoggerProvider } = require('@opentelemetry/sdk-logs');
const { BasicTracerProvider, BatchSpanProcessor } = require('@opentelemetry/sdk-trace-base');

const options = {
  connectionString: `InstrumentationKey=${key};IngestionEndpoint=${url}`,
  // The exporter rewrites the connection string's endpoint to HTTPS.
  host: url,
  allowInsecureConnection: true,
  disableOfflineStorage: true,
};
const spanExporter = new AzureMonitorTraceExporter(options);
const logExporter = new AzureMonitorLogExporter(options);
// Remote settings have no switch. Their first request is on a timer, which this clears.
ConfigurationManager.getInstance().shutdown();

const resource = resourceFromAttributes(RESOURCE);
const traces = new BasicTracerProvider({
  resource,
  idGenerator: countingIds(),
  spanProcessors: [new BatchSpanProcessor(spanExporter)],
});
const logs = new LoggerProvider({
  resource,
  processors: [new BatchLogRecordProcessor({ exporter: logExporter })],
});
emitAll(traces.getTracer('shop'), logs.getLogger('shop'), Number(seconds));
await Promise.all([traces.shutdown(), logs.shutdown()]);
process.on('exit', () => console.log(JSON.stringify(refused)));
