import type { ISampler } from '../context/trace-config-types.js';
import { coerce } from '../core/config/defaults.js';
import type { Options } from '../core/config/options.js';
import { isServer } from '../platform/host.js';
import { sdkDetector } from '../resource/detectors.js';
import {
  AlwaysOffSampler,
  AlwaysOnSampler,
  ParentBasedSampler,
  TraceIdRatioBasedSampler,
} from '../trace/samplers.js';
import { resourceFromEnvironment } from './resource.js';
import { choice, reportIgnored, variable } from './variables.js';

function ratioSampler(): ISampler {
  const name = 'OTEL_TRACES_SAMPLER_ARG';
  const ratio = Number(variable(name) ?? 1);
  const isValid = ratio >= 0 && ratio <= 1;
  if (!isValid) reportIgnored(name, 'a number from 0 to 1');
  return new TraceIdRatioBasedSampler(isValid ? ratio : 1);
}

function samplerFromEnvironment(): ISampler | undefined {
  return choice<() => ISampler>('OTEL_TRACES_SAMPLER', {
    always_on: () => new AlwaysOnSampler(),
    always_off: () => new AlwaysOffSampler(),
    traceidratio: ratioSampler,
    parentbased_always_on: () => new ParentBasedSampler({ root: new AlwaysOnSampler() }),
    parentbased_always_off: () => new ParentBasedSampler({ root: new AlwaysOffSampler() }),
    parentbased_traceidratio: () => new ParentBasedSampler({ root: ratioSampler() }),
  })?.();
}

/** Writes into `config` the kill switch, sampler and service name of the variables, where `given` has no value. */
export function fillFromEnvironment(config: Options, given: Options | undefined): void {
  if (!isServer()) return;
  if (given?.disableTelemetry == null && choice('OTEL_SDK_DISABLED', { true: true, false: false }))
    config.disableTelemetry = true;
  const sampler = given?.traceCfg?.sampler ? undefined : samplerFromEnvironment();
  if (sampler) config.traceCfg = { ...config.traceCfg, sampler };
  // OTLP has a default resource, but Application Insights gets a cloud role only from the config.
  if (!given?.resource && variable('OTEL_SERVICE_NAME')) {
    const attributes = Object.freeze({ ...sdkDetector.detect().attributes, ...resourceFromEnvironment() });
    config.resource = Object.freeze({ attributes });
  }
}

/** For a config that needs a connection and has none: takes `APPLICATIONINSIGHTS_CONNECTION_STRING`. */
export function connectFromEnvironment(config: Options, keyIsOptional: boolean): void {
  const loadsWithout = keyIsOptional || coerce(config.disableTelemetry, false);
  if (!isServer() || loadsWithout || config.connectionString || config.instrumentationKey) return;
  const connectionString = variable('APPLICATIONINSIGHTS_CONNECTION_STRING');
  if (connectionString) config.connectionString = connectionString;
}
