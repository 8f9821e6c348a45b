import type { Report } from '../../platform/guard.js';
import type { Settings } from '../config/settings.js';
import { type INotificationManager, NotificationManager } from './notifications.js';
import type { IPerfManager, IPerfManagerProvider } from './perf/types.js';

/** The two ways in which an app watches the SDK itself: notifications and the perf manager. */
export class Observers implements IPerfManagerProvider {
  /** The manager that `enablePerfMgr` asks for. */
  configuredPerfManager?: IPerfManager;
  private givenPerfManager?: IPerfManager | null;
  private notifications?: INotificationManager;

  /** `report` hears of listeners and perf managers that throw. */
  constructor(
    private readonly settings: Settings,
    readonly report: Report,
  ) {}

  getNotifyMgr(): INotificationManager {
    return (this.notifications ??= new NotificationManager(this.settings.values, this.report));
  }

  /** Listeners that were added before loading move to the app's own manager. */
  useNotifications(notifications: INotificationManager): void {
    if (notifications === this.notifications) return;
    this.notifications?.listeners.forEach((listener) => notifications.addNotificationListener(listener));
    this.notifications = notifications;
  }

  getPerfMgr(): IPerfManager | null {
    return this.givenPerfManager ?? this.configuredPerfManager ?? null;
  }

  setPerfMgr(manager: IPerfManager | null | undefined): void {
    this.givenPerfManager = manager;
  }
}
