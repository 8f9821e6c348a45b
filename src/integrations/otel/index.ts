export {
  type IOpenTelemetryOptions,
  type IOpenTelemetryRegistration,
  registerOpenTelemetry,
} from './register.js';
