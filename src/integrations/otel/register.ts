import { context, metrics, propagation, type TextMapPropagator, trace } from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import type { ITextMapPropagator } from '../../context/trace-config-types.js';
import { DiagnosticCode } from '../../core/enums.js';
import { coreOf, type CoreOwner } from '../../core/owner.js';
import type { Needs } from '../../core/parts.js';
import { createLoggerProvider } from '../../logs/provider.js';
import type { ILoggerProvider } from '../../logs/types.js';
import { createMeterProvider, type IMeterProvider } from '../../metrics/provider.js';
import { attempt, type Stop } from '../../platform/guard.js';
import {
  CompositePropagator,
  W3CBaggagePropagator,
  W3CTraceContextPropagator,
} from '../../trace/propagators.js';
import { BridgeContextManager } from './context-manager.js';
import { bridgeTracerProvider } from './tracer.js';

/** The options of `registerOpenTelemetry`. */
export interface IOpenTelemetryOptions {
  /** Backs the logs API. By default, one with no options. */
  loggerProvider?: ILoggerProvider;
  /** Backs the metrics API. By default, one with no options. */
  meterProvider?: IMeterProvider;
}

/** What `registerOpenTelemetry` returns, with the way to undo it. */
export interface IOpenTelemetryRegistration extends Required<IOpenTelemetryOptions> {
  /** Frees the globals that were taken. `appInsights.unload()` calls it. */
  unregister(): void;
}

/** `traceCfg.propagator` as it stands at each call, or else W3C trace context and baggage. */
function livePropagator({ settings, diagnostics }: Needs<'settings' | 'diagnostics'>): TextMapPropagator {
  const w3c = new CompositePropagator({
    propagators: [new W3CTraceContextPropagator(), new W3CBaggagePropagator()],
    onError: diagnostics.reportCallback,
  });
  const use = <T>(action: (propagator: ITextMapPropagator) => T): T | undefined =>
    attempt(diagnostics.reportCallback, () => action(settings.values.traceCfg?.propagator ?? w3c));
  return {
    inject: (from, carrier, setter) => use((propagator) => propagator.inject(from, carrier, setter)),
    extract: (into, carrier, getter) =>
      use((propagator) => propagator.extract(into, carrier, getter)) ?? into,
    fields: () => use((propagator) => propagator.fields()) ?? [],
  };
}

/**
 * Puts an instance behind the global `@opentelemetry/api` and `@opentelemetry/api-logs`. A global that
 * another SDK holds is left to it, with a diagnostic.
 */
export function registerOpenTelemetry(
  appInsights: CoreOwner,
  options?: IOpenTelemetryOptions,
): IOpenTelemetryRegistration {
  const core = coreOf(appInsights);
  const { parts } = core;
  const { diagnostics, lifetime, tracing } = parts;
  const loggerProvider = options?.loggerProvider ?? createLoggerProvider(core);
  const meterProvider = options?.meterProvider ?? createMeterProvider(core);
  const stops: Stop[] = [];
  const keep = (name: string, api: { disable(): void }, wasFree: boolean): void => {
    if (wasFree) stops.push(() => api.disable());
    else
      diagnostics.warn(
        DiagnosticCode.InvalidConfig,
        `OpenTelemetry's global ${name} is registered already, and stays as it is.`,
      );
  };

  keep('context manager', context, context.setGlobalContextManager(new BridgeContextManager(tracing)));
  keep('propagator', propagation, propagation.setGlobalPropagator(livePropagator(parts)));
  keep('tracer provider', trace, trace.setGlobalTracerProvider(bridgeTracerProvider(core)));
  keep('meter provider', metrics, metrics.setGlobalMeterProvider(meterProvider));
  keep('logger provider', logs, logs.setGlobalLoggerProvider(loggerProvider) === loggerProvider);

  const unregister = (): void => stops.splice(0).forEach((stop) => stop());
  stops.push(lifetime.onUnload(unregister));
  return { loggerProvider, meterProvider, unregister };
}
