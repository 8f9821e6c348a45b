import type { IdentityHost, ISession, ISessionManager } from './types.js';

const COOKIE_REFRESH_MS = 60000;

/** The automatic session, in the cookie `ai_session` as `id|start|renewal`. */
export class SessionManager implements ISessionManager {
  readonly automaticSession: ISession = {};
  private savedAt = 0;

  constructor(private readonly host: IdentityHost) {
    // Apps log and serialize this object.
    Object.defineProperty(this, 'host', { enumerable: false });
  }

  update(): void {
    const session = this.automaticSession;
    const now = Date.now();
    const renewalMs = this.host.setting('sessionRenewalMs');
    const isAlive = ({ id, acquisitionDate, renewalDate }: ISession): boolean =>
      !!id &&
      now - renewalDate! <= renewalMs &&
      now - acquisitionDate! <= this.host.setting('sessionExpirationMs');
    const isSaved =
      isAlive(session) && Math.abs(now - this.savedAt) < Math.min(COOKIE_REFRESH_MS, renewalMs / 2);

    if (!isSaved) {
      // Another tab may have kept the session alive, or begun a new one.
      const [id, start, renewal] = this.host.cookies.get(this.cookieName()).split('|');
      const stored = { id, acquisitionDate: Number(start), renewalDate: Number(renewal) };
      if (isAlive(stored)) Object.assign(session, stored);
      else if (!isAlive(session)) Object.assign(session, { id: this.host.newId(), acquisitionDate: now });
    }
    session.renewalDate = now;
    if (!isSaved) this.save(now, renewalMs);
  }

  backup(): void {
    if (this.automaticSession.id) this.load();
  }

  /** @internal Matches the session and the cookie again. Runs whenever cookies are switched on. */
  load(): void {
    this.savedAt = 0;
    this.update();
  }

  /** @internal Ends the session, so that a later one cannot be tied to it. */
  purge(): void {
    this.automaticSession.id = undefined;
    this.host.cookies.purge(this.cookieName());
  }

  private save(now: number, renewalMs: number): void {
    const { cookies, setting } = this.host;
    const { id, acquisitionDate } = this.automaticSession;
    const lifeMs = Math.min(renewalMs, acquisitionDate! + setting('sessionExpirationMs') - now);
    this.savedAt = now;
    if (cookies.isEnabled())
      cookies.set(this.cookieName(), `${id}|${acquisitionDate}|${now}`, Math.ceil(lifeMs / 1000));
  }

  private cookieName(): string {
    const { setting } = this.host;
    return 'ai_session' + (setting('sessionCookiePostfix') || setting('namePrefix') || '');
  }
}
