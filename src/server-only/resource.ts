import { pairs, variable } from './variables.js';

/** The attributes in `OTEL_RESOURCE_ATTRIBUTES` and `OTEL_SERVICE_NAME`. */
export function resourceFromEnvironment(): Record<string, string> {
  const attributes = pairs('OTEL_RESOURCE_ATTRIBUTES');
  const serviceName = variable('OTEL_SERVICE_NAME');
  if (serviceName) attributes['service.name'] = serviceName;
  return attributes;
}
