export {
  fromApacheAccessLog,
  fromCloudTrail,
  fromElasticCommonSchema,
  fromGoogleCloudLogging,
  fromLog4j,
  fromSignalFx,
  fromSplunkHec,
  fromSyslog,
  fromWindowsEventLog,
  fromZap,
} from './formats/mappers.js';
export {
  DOTNET_SEVERITIES,
  JAVA_SEVERITIES,
  LOG4J_SEVERITIES,
  severityFrom,
  type SeverityTable,
  SYSLOG_SEVERITIES,
  WINDOWS_SEVERITIES,
  ZAP_SEVERITIES,
} from './formats/severities.js';
export {
  BatchLogRecordProcessor,
  CompositeLogRecordProcessor,
  SimpleLogRecordProcessor,
} from './processors.js';
export { createLoggerProvider } from './provider.js';
export { severityName, SeverityNumber } from './severity.js';
export type * from './types.js';
