import type { Identity, IdentityHost, ISession, ISessionManager } from './types.js';

const COOKIE_REFRESH_MS = 60000;

/** The automatic session, in the cookie `ai_session` as `id|start|renewal`. */
export function createSessions(host: IdentityHost): Identity<ISessionManager> {
  let savedAt = 0;
  const cookieName = (): string =>
    'ai_session' + (host.setting('sessionCookiePostfix') || host.setting('namePrefix') || '');
  const expiryOf = ({ acquisitionDate }: ISession): number =>
    acquisitionDate! + host.setting('sessionExpirationMs');

  function update(): void {
    // An app may have put another object in its place.
    const session = manager.automaticSession;
    const now = Date.now();
    const renewalMs = host.setting('sessionRenewalMs');
    const isAlive = (given: ISession): boolean =>
      !!given.id && now - given.renewalDate! <= renewalMs && now <= expiryOf(given);

    if (!isAlive(session) || Math.abs(now - savedAt) >= Math.min(COOKIE_REFRESH_MS, renewalMs / 2)) {
      // Another tab may have kept the session alive, or begun a new one.
      const [id, start, renewal] = host.cookies.get(cookieName()).split('|');
      const stored = { id, acquisitionDate: Number(start), renewalDate: Number(renewal) };
      if (isAlive(stored)) Object.assign(session, stored);
      else if (!isAlive(session)) {
        session.id = host.newId();
        session.acquisitionDate = now;
      }
      // The app's own `setCookie` may track an item, which must find the session alive.
      savedAt = session.renewalDate = now;
      if (host.cookies.isEnabled())
        host.cookies.set(
          cookieName(),
          `${session.id}|${session.acquisitionDate}|${now}`,
          Math.ceil(Math.min(renewalMs, expiryOf(session) - now) / 1000),
        );
    }
    session.renewalDate = now;
  }

  function load(): void {
    savedAt = 0;
    update();
  }

  // Apps clone it, so its own members are only data.
  const manager: ISessionManager = Object.create({
    update,
    backup() {
      if (manager.automaticSession.id) load();
    },
  });
  manager.automaticSession = {};

  return {
    shown: manager,
    load,
    forget() {
      manager.automaticSession.id = undefined;
      host.cookies.purge(cookieName());
    },
  };
}
