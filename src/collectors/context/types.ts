import type { ICookieMgr } from '../../core/cookies.js';
import type { PluginView } from '../../core/parts.js';

// As in the Application Insights SDK, fields that may be unset are typed as text: its programs rely on that.

export interface IUserContext {
  id: string;
  authenticatedId: string;
  accountId: string;
  /** When this browser was first seen, as ISO 8601 text. */
  accountAcquisitionDate?: string;
  isNewUser?: boolean;
  /** Whether the cookie holds this browser's user id. */
  isUserCookieSet?: boolean;
  /** Replaces the earlier user. An id that is not text signs that user out, with a diagnostic. */
  setAuthenticatedUserContext(authenticatedId: string, accountId?: string, storeInCookie?: boolean): void;
  clearAuthenticatedUserContext(): void;
  /** Makes `id`, or a new random one, this browser's user id, in the cookie too. */
  update(id?: string): void;
}

export interface ISession {
  id?: string;
  /** Epoch milliseconds. */
  acquisitionDate?: number;
  renewalDate?: number;
}

export interface ISessionManager {
  automaticSession: ISession;
  /** Counts as activity: renews the session, or begins a new one if it has run out. */
  update(): void;
  /** Writes the session to its cookie now. */
  backup(): void;
}

/** The page's trace, under the names that older code uses. */
export interface ITelemetryTrace {
  traceID?: string;
  parentID?: string;
  traceFlags?: number;
  name?: string;
}

/** What is added to every item. All of it can be assigned to. */
export interface ITelemetryContext {
  readonly user: IUserContext;
  /** An `id` set here wins over the automatic session. */
  readonly session: ISession;
  readonly sessionManager: ISessionManager;
  readonly application: { ver: string; build: string };
  readonly device: { id: string; deviceClass: string; model: string; resolution: string; ip: string };
  readonly location: { ip: string };
  readonly internal: { sdkVersion: string; agentVersion?: string; snippetVer?: string; sdkSrc?: string };
  readonly telemetryTrace: ITelemetryTrace;
  /** The id of the current session. */
  getSessionId(): string;
  appId(): string;
}

export const CONTEXT_DEFAULTS = {
  sessionRenewalMs: 1800000,
  sessionExpirationMs: 86400000,
  idLength: 22,
  traceHdrMode: 3,
};

/** What the user and the session need. */
export interface IdentityHost extends PluginView<'diagnostics', typeof CONTEXT_DEFAULTS> {
  readonly cookies: ICookieMgr;
  newId(): string;
}

/** The user or the session, as its plugin holds it. @local */
export interface Identity<Shown> {
  /** What apps see in the context. They log and serialize it. */
  readonly shown: Shown;
  /** Adopts what the cookie holds, if there is one. Runs whenever cookies are switched on or off. */
  load(): void;
  /** Drops the id and its cookie, so that a later one cannot be tied to it. */
  forget(): void;
}
