import type { IAppInsightsCore } from './app-insights-core.js';
import type { Core } from './core.js';
import {
  type INotificationListener,
  type INotificationManager,
  NotificationManager,
} from './observers/notifications.js';
import { PerfManager } from './observers/perf/perf-manager.js';
import type { IPerfManager, IPerfManagerProvider } from './observers/perf/types.js';
import { TraceHost } from './trace-host.js';

/** The part of a core through which an app watches the SDK itself: notifications and the perf manager. */
export abstract class WatchedHost extends TraceHost implements IPerfManagerProvider {
  private notifications?: INotificationManager;
  private givenPerfManager?: IPerfManager | null;
  private configuredPerfManager?: IPerfManager;

  getNotifyMgr(): INotificationManager {
    return (this.notifications ??= new NotificationManager(this.config, this.reportCallback));
  }

  addNotificationListener(listener: INotificationListener): void {
    this.getNotifyMgr().addNotificationListener(listener);
  }

  removeNotificationListener(listener: INotificationListener): void {
    this.getNotifyMgr().removeNotificationListener(listener);
  }

  getPerfMgr(): IPerfManager | null {
    return this.givenPerfManager ?? this.configuredPerfManager ?? null;
  }

  /** Uses the app's own perf manager, whatever `enablePerfMgr` says. Null takes it away again. */
  setPerfMgr(manager: IPerfManager | null | undefined): void {
    this.givenPerfManager = manager;
  }

  /** @internal Listeners that were added before loading move to the app's own manager. */
  protected useNotifications(notifications: INotificationManager): void {
    if (notifications === this.notifications) return;
    this.notifications?.listeners.forEach((listener) => notifications.addNotificationListener(listener));
    this.notifications = notifications;
  }

  /** @internal */
  protected followPerfConfig(core: Core): void {
    this.onCfgChange(({ cfg: { enablePerfMgr, createPerfMgr } }) => {
      const notifications = this.getNotifyMgr();
      this.configuredPerfManager = enablePerfMgr
        ? (createPerfMgr?.(core as IAppInsightsCore, notifications) ?? new PerfManager(notifications))
        : undefined;
    });
  }
}
