import type { INotificationManager } from '../observers/notifications.js';
import type { IPerfManager } from '../observers/perf/types.js';
import type { AnyPlugin, IAppInsightsCore, Instrumentation } from '../plugins/types.js';
import type { Options } from './options.js';

/** The settings of an instance. `docs/configuration.md` describes them all. */
export interface IConfiguration extends Options {
  /** Plugins to load beside the built-in ones. */
  extensions?: AnyPlugin[];
  /** Further channels, listed in `channels[0]`. Each gets every item. */
  channels?: AnyPlugin[][];
  /** Instrumentations to install at loading. */
  instrumentations?: readonly Instrumentation[];
  /** Makes the manager that `enablePerfMgr` uses. */
  createPerfMgr?: (core: IAppInsightsCore, notifications: INotificationManager) => IPerfManager;
}

/** Another name for `IConfiguration`. */
export type IConfig = IConfiguration;
