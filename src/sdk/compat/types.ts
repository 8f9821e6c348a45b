// Type names of the Application Insights SDK that stand for something of another name here.

import type {} from '@microsoft/applicationinsights-clickanalytics-js';
import type {} from '@microsoft/applicationinsights-react-js';
import type { AnalyticsPlugin } from '../../collectors/analytics/analytics-plugin.js';
import type { DependenciesPlugin } from '../../collectors/requests/dependencies-plugin.js';
import type { IOTelAttributes } from '../../context/span-types.js';
import type { IConfiguration } from '../../core/config/types.js';
import type { ICustomProperties, Loose } from '../../core/pipeline/item.js';
import type { ApplicationInsights } from '../application-insights.js';
import type { CfgSyncPlugin } from './cfg-sync-plugin.js';

/** The type of an instance. */
export type IApplicationInsights = ApplicationInsights;

/** The `track*` methods of an instance. */
export type IAppInsights = Pick<
  AnalyticsPlugin,
  | Extract<keyof AnalyticsPlugin, `${'track' | 'startTrack' | 'stopTrack'}${string}`>
  | '_onerror'
  | 'addTelemetryInitializer'
  | 'getCookieMgr'
>;

/** The methods that track page views. */
export type IAppInsightsInternal = Pick<AnalyticsPlugin, 'trackPageView' | 'trackPageViewPerformance'>;

/** The methods that track and filter dependencies. */
export type IDependenciesPlugin = Pick<
  DependenciesPlugin,
  'trackDependencyData' | 'addDependencyListener' | 'addDependencyInitializer'
>;

/** Removes the listener for which it was returned. */
export interface IDependencyListenerHandler {
  remove(): void;
}

/** Removes the initializer for which it was returned. */
export type IDependencyInitializerHandler = IDependencyListenerHandler;

/** Something that has attributes. */
export type IAttributeContainer = { readonly attributes: IOTelAttributes };

/** HTTP headers by name. */
export type IRequestHeaders = Record<string, string>;

// Remote configuration is accepted and ignored.
export type ICfgSyncPlugin = CfgSyncPlugin;
export type ICfgSyncConfig = ICustomProperties;
export type ICfgSyncMode = number;
export type NonOverrideCfg = ICustomProperties;
export type SendGetFunction = (url: string, done: (status: number, response?: string) => void) => void;

export interface ICfgSyncEvent {
  cfg?: IConfiguration;
  customDetails?: unknown;
}

// Microsoft's plugins are typed against its own core. These overloads let them count as an `ITelemetryPlugin`
// here too. For an app that has not installed them, they have no effect.

declare module '@microsoft/applicationinsights-react-js' {
  interface ReactPlugin {
    initialize(...args: Loose[]): void;
    processTelemetry(...args: Loose[]): void;
    setNextPlugin: (next: Loose) => void;
    teardown(...args: Loose[]): void | boolean;
    update(...args: Loose[]): void | boolean;
  }
}

declare module '@microsoft/applicationinsights-clickanalytics-js' {
  interface ClickAnalyticsPlugin {
    initialize(...args: Loose[]): void;
    processTelemetry(...args: Loose[]): void;
    setNextPlugin: (next: Loose) => void;
    teardown(...args: Loose[]): void | boolean;
    update(...args: Loose[]): void | boolean;
  }
}
