import type { IAppInsightsCore } from '../../core/plugins/types.js';
import type { PluginView } from '../../core/parts.js';
import type { ConsentMark } from '../../core/pipeline/consent.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import type { Callbacks } from '../../platform/callbacks.js';
import type { IW3cTraceState } from '../context/page-trace.js';
import type { IDependencyTelemetry } from '../telemetry-types.js';
import type { RequestDefaults } from './defaults.js';

/** A request that is about to be sent. The ids may be changed. */
export interface IDependencyListenerDetails {
  core: IAppInsightsCore;
  xhr?: XMLHttpRequest;
  input?: Request | string;
  init?: RequestInit;
  traceId?: string;
  spanId?: string;
  traceFlags?: number;
  readonly traceState?: IW3cTraceState;
  /** Handed on to the dependency initializers. */
  context?: ICustomProperties;
  aborted?: boolean;
}

/** Returning false leaves the correlation headers out. The request is still tracked. */
export type DependencyListenerFunction = (details: IDependencyListenerDetails) => boolean | void;

/** A dependency that is about to be tracked. */
export interface IDependencyInitializerDetails {
  item: IDependencyTelemetry;
  properties?: ICustomProperties;
  /** The item's `ext`. */
  sysProperties?: ICustomProperties;
  context?: ICustomProperties;
  aborted?: boolean;
}

/** Returning false drops the dependency. */
export type DependencyInitializerFunction = (details: IDependencyInitializerDetails) => boolean | void;

/** What the instrumentations of requests need of the plugin that tracks dependencies. @local */
export interface RequestTracker extends PluginView<
  'settings' | 'diagnostics' | 'lifetime' | 'consent' | 'tracing' | 'plugins',
  RequestDefaults
> {
  /** Only handed on, to the listeners. */
  readonly core: unknown;
  readonly listeners: Callbacks<DependencyListenerFunction>;
  isInitialized(): boolean;
  /** Tracks an automatic request, if this page view has room for one more. */
  trackRequest(details: IDependencyInitializerDetails, begun: ConsentMark): void;
  resetCount(): void;
}
