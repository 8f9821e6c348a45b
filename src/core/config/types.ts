import type { INotificationManager } from '../observers/notifications.js';
import type { IPerfManager } from '../observers/perf/types.js';
import type { AnyPlugin, IAppInsightsCore, Instrumentation } from '../plugins/types.js';
import type { Options } from './options.js';

/** The settings of an instance. `docs/configuration.md` describes them all. */
export interface IConfiguration extends Options {
  extensions?: AnyPlugin[];
  channels?: AnyPlugin[][];
  instrumentations?: readonly Instrumentation[];
  createPerfMgr?: (core: IAppInsightsCore, notifications: INotificationManager) => IPerfManager;
}

/** Another name for `IConfiguration`. */
export type IConfig = IConfiguration;
