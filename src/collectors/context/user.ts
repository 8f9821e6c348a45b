import { DiagnosticCode } from '../../core/enums.js';
import { isoTime } from '../../platform/times.js';
import { attempt } from '../../platform/guard.js';
import { AUTH_COOKIE, decodeSignIn, encodeSignIn } from './sign-in.js';
import type { IdentityHost } from './types.js';

const YEAR_SECONDS = 365 * 86400;

/** The anonymous user, in the cookie `ai_user` as `id|date`, and the authenticated one. */
export class User {
  id = '';
  authenticatedId?: string;
  accountId?: string;
  accountAcquisitionDate?: string;
  isNewUser?: boolean;
  isUserCookieSet = false;
  /** Whether the app's last sign-in is to be stored. Undefined until it signs a user in or out. */
  private storesSignIn?: boolean;
  /** The id that we made or read, as opposed to one that the app assigned. */
  private ownId = '';

  constructor(private readonly host: IdentityHost) {
    // Apps log and serialize this object.
    Object.defineProperty(this, 'host', { enumerable: false });
  }

  setAuthenticatedUserContext(authenticatedId: string, accountId?: string, storeInCookie?: boolean): void {
    if (
      !authenticatedId ||
      typeof authenticatedId !== 'string' ||
      (accountId && typeof accountId !== 'string')
    ) {
      this.clearAuthenticatedUserContext();
      return this.host.parts.diagnostics.warn(
        DiagnosticCode.InvalidArgument,
        'A user or account id must be text. Nobody is signed in now.',
      );
    }
    const isOtherUser = (this.authenticatedId ?? authenticatedId) !== authenticatedId;
    if (accountId || isOtherUser) this.accountId = accountId || undefined;
    this.authenticatedId = authenticatedId;
    this.storesSignIn = !!storeInCookie;
    this.syncSignIn();
  }

  clearAuthenticatedUserContext(): void {
    this.authenticatedId = this.accountId = undefined;
    this.storesSignIn = false;
    this.host.cookies.del(AUTH_COOKIE);
  }

  update(id?: string): void {
    this.begin(id);
    this.save();
  }

  /** @internal Adopts the user in the cookies, if there is one. Runs whenever cookies are switched on. */
  load(): void {
    const { cookies } = this.host;
    const [id, date] = cookies.get(this.cookieName()).split('|');
    const assignedId = this.id === this.ownId ? '' : this.id;
    if (id) {
      this.ownId = id;
      this.accountAcquisitionDate = date;
      this.isNewUser = false;
      this.isUserCookieSet = true;
    } else {
      this.begin(this.ownId);
    }
    this.id = assignedId || this.ownId;
    this.syncSignIn();
  }

  /** @internal Forgets the anonymous user, so that a later one cannot be tied to it. */
  purge(): void {
    if (this.id === this.ownId) this.id = '';
    this.ownId = '';
    this.isUserCookieSet = false;
    this.storesSignIn &&= false;
    for (const name of [this.cookieName(), AUTH_COOKIE]) this.host.cookies.purge(name);
  }

  /** Adopts the stored sign-in, unless the app has named a user. The cookie then never keeps another one. */
  private syncSignIn(): void {
    const { parts, cookies } = this.host;
    const { authenticatedId, accountId, storesSignIn } = this;
    const [storedId, storedAccount] = decodeSignIn(cookies.get(AUTH_COOKIE));
    if (storesSignIn === undefined) {
      if (storedId && !authenticatedId)
        Object.assign(this, { authenticatedId: storedId, accountId: storedAccount });
    } else if (storesSignIn) {
      attempt(parts.diagnostics.report, () =>
        cookies.set(AUTH_COOKIE, encodeSignIn(authenticatedId!, accountId)),
      );
    } else if (storedId !== authenticatedId || (accountId && storedAccount !== accountId)) {
      cookies.del(AUTH_COOKIE);
    }
  }

  private begin(id: string | undefined): void {
    this.id = this.ownId = id || this.host.newId();
    this.accountAcquisitionDate = isoTime(Date.now());
    this.isNewUser = true;
  }

  /** @internal */
  save(): void {
    const { cookies } = this.host;
    // A deferred write would replace the cookie of a returning user before it has been read.
    if (cookies.isEnabled())
      this.isUserCookieSet = cookies.set(
        this.cookieName(),
        `${this.ownId}|${this.accountAcquisitionDate}`,
        YEAR_SECONDS,
      );
  }

  private cookieName(): string {
    return 'ai_user' + (this.host.setting('userCookiePostfix') ?? '');
  }
}
