import type { TelemetryInitializerFunction } from '../../core/pipeline/initializers.js';

/**
 * The route that the page is on, or on its way to. Each report replaces the one before, and from then on
 * its trace and its name are the page's. Times are `performance.now()` readings.
 *
 * @wire
 */
export interface IRouteReport {
  type: 'route';
  /** Undefined for the page's load, which has a trace already. */
  traceId?: string;
  /** The route's template, or its path until the template is known. */
  name: string;
  url: string;
  startTime: number;
  /** When it had rendered. Only the one report of a navigation that stands for its view has this. */
  endTime?: number;
}

/**
 * An error that a framework has caught.
 *
 * @wire
 */
export interface IErrorReport {
  type: 'error';
  error: unknown;
  properties?: Record<string, unknown>;
  /** A `performance.now()` reading. */
  time: number;
}

/**
 * What an adapter tells an instance. `release` says that no router reports any more, and `misuse` brings a diagnostic.
 *
 * @wire
 */
export type AdapterReport = (IRouteReport | IErrorReport | { type: 'release' | 'misuse' }) & {
  /** The instance calls this with its insides and the report. Only apps with an adapter ship that code. */
  applyTo(instance: never, report: never): void;
};

/**
 * All that an adapter needs of an instance. Reports are never changed afterwards, carry their own times and
 * trace ids, and get no answer, so a stand-in can record them and hand them to an instance later, in order.
 *
 * @wire
 */
export interface IAdapterHost {
  reportFromAdapter(report: AdapterReport): void;
  /** With `unload`, lets the instance that a hot reload makes replace the one before it. */
  readonly config?: { connectionString?: unknown; instrumentationKey?: unknown; namePrefix?: unknown };
  unload?(isAsync?: boolean): unknown;
  /** Lets an adapter add to errors that no handler of its framework sees. @internal */
  addTelemetryInitializer?(initializer: TelemetryInitializerFunction): unknown;
}
