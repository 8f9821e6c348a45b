import { SDK_VERSION } from '../../channels/app-insights/head.js';
import type { Sender } from '../../channels/app-insights/sender.js';
import type { AppInsightsCore } from '../../core/app-insights-core.js';
import type { ICookieMgr } from '../../core/cookies.js';
import type { Needs } from '../../core/parts.js';
import type { ICustomProperties, ITelemetryItem } from '../../core/pipeline/item.js';
import { Plugin } from '../../core/plugins/plugin.js';
import { attempt } from '../../platform/guard.js';
import { isServer } from '../../platform/host.js';
import { randomText } from '../../platform/ids.js';
import { startTimer } from '../../platform/timers.js';
import { joinServerTrace, telemetryTraceOf } from './page-trace.js';
import { createSessions } from './session.js';
import { CONTEXT_DEFAULTS, type ITelemetryContext } from './types.js';
import { createUser } from './user.js';

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** The application id, as configured or as the service has told it. */
export function appIdOf({ settings, plugins }: Needs<'settings' | 'plugins'>): string | undefined {
  return settings.values.appId || plugins.get<Sender>('AppInsightsChannelPlugin')?.appId;
}

/** An item's own tag wins. */
function addTag(tags: ICustomProperties, name: string, value: string | undefined): void {
  if (value) tags[name] ??= value;
}

/** Adds the user, the session, the device and the application to every item. */
export class PropertiesPlugin extends Plugin<typeof CONTEXT_DEFAULTS> {
  readonly identifier = 'AppInsightsPropertiesPlugin';
  readonly priority = 110;
  readonly context: ITelemetryContext;
  private readonly user = createUser(this);
  private readonly sessions = createSessions(this);
  /** A server handles many users at once, so it has no user, session or device of its own. */
  private readonly isClient = !isServer();
  private hadCookies?: boolean;

  constructor() {
    super(CONTEXT_DEFAULTS);
    const loaded = (): this => {
      this.followCookies();
      return this;
    };
    this.context = {
      get user() {
        return loaded().user.shown;
      },
      get sessionManager() {
        return loaded().sessions.shown;
      },
      session: {},
      application: {},
      device: this.isClient ? { id: 'browser', deviceClass: 'Browser' } : {},
      location: {},
      internal: { sdkVersion: SDK_VERSION },
      telemetryTrace: telemetryTraceOf(() => this.parts.tracing.pageTrace()),
      getSessionId: () => this.context.session.id ?? this.context.sessionManager.automaticSession.id ?? '',
      appId: () => appIdOf(this.parts),
      // Its type promises text where a field may be unset.
    } as unknown as ITelemetryContext;
  }

  /** @internal */
  get cookies(): ICookieMgr {
    return (this.core as AppInsightsCore).getCookieMgr();
  }

  /** @internal */
  newId(): string {
    const length = Math.min(Math.max(this.setting('idLength') | 0, 1), 128);
    const own = attempt(this.parts.diagnostics.reportCallback, () => this.setting('getNewId')?.(length));
    return own || randomText(length, BASE64);
  }

  /** @internal */
  protected override start(): void {
    const extension = this.setting('sdkExtension');
    if (extension) this.context.internal.sdkVersion = `${extension}_${SDK_VERSION}`;
    joinServerTrace(this);
    this.hadCookies = undefined;
    // The first use of cookies waits for another process, so it is put off until an id is needed.
    const watchCookies = (): void =>
      this.untilTeardown(this.parts.settings.watch(() => this.followCookies()));
    this.untilTeardown(startTimer(watchCookies, 0, this.parts.diagnostics.report));
    this.parts.consent.onDeny(() => {
      this.user.forget();
      this.sessions.forget();
      this.hadCookies = undefined;
    });
  }

  /** @internal */
  override process({ ext, tags, baseType }: ITelemetryItem): void {
    const user = this.user.shown;
    const sessions = this.sessions.shown;
    const { session, application, device, location, internal } = this.context;
    this.followCookies();
    if (this.isClient) sessions.update();

    ext!.user = { id: user.id || undefined, authId: user.authenticatedId, ...ext!.user };
    ext!.app = { sesId: session.id ?? sessions.automaticSession.id, ...ext!.app };
    ext!.device = {
      localId: device.id,
      deviceClass: device.deviceClass,
      model: device.model,
      ...ext!.device,
    };
    addTag(tags!, 'ai.user.accountId', user.accountId ?? this.setting('accountId'));
    addTag(tags!, 'ai.location.ip', location.ip ?? device.ip);
    addTag(tags!, 'ai.application.ver', application.ver);
    addTag(tags!, 'ai.application.build', application.build);
    if (internal.sdkVersion !== SDK_VERSION) addTag(tags!, 'ai.internal.sdkVersion', internal.sdkVersion);
    addTag(tags!, 'ai.internal.agentVersion', internal.agentVersion);
    if (baseType === 'PageviewData' || baseType === 'MessageData') {
      addTag(tags!, 'ai.internal.snippet', internal.snippetVer);
      addTag(tags!, 'ai.internal.sdkSrc', internal.sdkSrc);
    }
  }

  /** Items released by consent arrive before any watcher has run, so each item checks this too. */
  private followCookies(): void {
    if (!this.isClient || !this.isInitialized()) return;
    const hasCookies = this.cookies.isEnabled();
    if (hasCookies === this.hadCookies) return;
    this.hadCookies = hasCookies;
    this.user.load();
    this.sessions.load();
    // Written last: reading `document.cookie` after a write waits for another process.
    if (this.user.shown.isNewUser) this.user.save();
  }
}
