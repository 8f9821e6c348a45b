import { DiagnosticCode } from '../../core/enums.js';
import { isoTime } from '../../platform/times.js';
import { attempt } from '../../platform/guard.js';
import { AUTH_COOKIE, decodeSignIn, encodeSignIn } from './sign-in.js';
import type { Identity, IdentityHost, IUserContext } from './types.js';

const YEAR_SECONDS = 365 * 86400;

/** The anonymous user, in the cookie `ai_user` as `id|date`, and the authenticated one. */
export function createUser(host: IdentityHost): Identity<Partial<IUserContext>> & { save(): void } {
  /** Whether the app's last sign-in is to be stored. Undefined until it signs a user in or out. */
  let storesSignIn: boolean | undefined;
  /** The id that we made or read, as opposed to one that the app assigned. */
  let ownId = '';
  const cookieName = (): string => 'ai_user' + (host.setting('userCookiePostfix') ?? '');

  function begin(id: string | undefined): void {
    user.id = ownId = id || host.newId();
    user.accountAcquisitionDate = isoTime(Date.now());
    user.isNewUser = true;
  }

  function save(): void {
    // A deferred write would replace the cookie of a returning user before it has been read.
    if (host.cookies.isEnabled())
      user.isUserCookieSet = host.cookies.set(
        cookieName(),
        `${ownId}|${user.accountAcquisitionDate}`,
        YEAR_SECONDS,
      );
  }

  /** Adopts the stored sign-in, unless the app has named a user. The cookie then never keeps another one. */
  function syncSignIn(): void {
    const [storedId, storedAccount] = decodeSignIn(host.cookies.get(AUTH_COOKIE));
    if (storesSignIn) {
      attempt(host.parts.diagnostics.report, () =>
        host.cookies.set(AUTH_COOKIE, encodeSignIn(user.authenticatedId!, user.accountId)),
      );
    } else if (storesSignIn === false) {
      if (storedId !== user.authenticatedId || (user.accountId && storedAccount !== user.accountId))
        host.cookies.del(AUTH_COOKIE);
    } else if (storedId && !user.authenticatedId) {
      user.authenticatedId = storedId;
      user.accountId = storedAccount;
    }
  }

  function signOut(): void {
    user.authenticatedId = user.accountId = undefined;
    storesSignIn = false;
    host.cookies.del(AUTH_COOKIE);
  }

  const methods: Partial<IUserContext> = {
    setAuthenticatedUserContext(id, accountId, storeInCookie) {
      if (!id || typeof id !== 'string' || (accountId && typeof accountId !== 'string')) {
        signOut();
        return host.parts.diagnostics.warn(
          DiagnosticCode.InvalidArgument,
          'A user or account id must be text. Nobody is signed in now.',
        );
      }
      // Another user does not inherit the account.
      if (accountId || (user.authenticatedId && user.authenticatedId !== id))
        user.accountId = accountId || undefined;
      user.authenticatedId = id;
      storesSignIn = !!storeInCookie;
      syncSignIn();
    },
    clearAuthenticatedUserContext: signOut,
    update(id) {
      begin(id);
      save();
    },
  };
  // Apps clone the user, and pass it as properties, so its own members are only data.
  const user: Partial<IUserContext> = Object.create(methods);
  user.id = '';
  user.isUserCookieSet = false;

  return {
    shown: user,
    save,
    load() {
      const [id, date] = host.cookies.get(cookieName()).split('|');
      const assignedId = user.id === ownId ? '' : user.id;
      if (id) {
        ownId = id;
        user.accountAcquisitionDate = date;
        user.isNewUser = false;
        user.isUserCookieSet = true;
      } else {
        begin(ownId);
      }
      user.id = assignedId || ownId;
      syncSignIn();
    },
    forget() {
      if (user.id === ownId) user.id = '';
      ownId = '';
      user.isUserCookieSet = false;
      storesSignIn &&= false;
      host.cookies.purge(cookieName());
      host.cookies.purge(AUTH_COOKIE);
    },
  };
}
