import { DiagnosticCode } from '../../core/enums.js';
import { isoTime } from '../../platform/clock.js';
import { attempt, ignore } from '../../platform/guard.js';
import type { IdentityHost } from './types.js';

const AUTH_COOKIE = 'ai_authUser';
const YEAR_SECONDS = 365 * 86400;

/** These would break the cookie. */
const SEPARATOR = /[ ,;=|]/;

/** The anonymous user, in the cookie `ai_user` as `id|date`, and the authenticated one. */
export class User {
  id = '';
  authenticatedId?: string;
  accountId?: string;
  accountAcquisitionDate?: string;
  isNewUser?: boolean;
  /** The id that we made or read, as opposed to one that the app assigned. */
  private ownId = '';

  constructor(private readonly host: IdentityHost) {
    // Apps log and serialize this object.
    Object.defineProperty(this, 'host', { enumerable: false });
  }

  setAuthenticatedUserContext(authenticatedId: string, accountId?: string, storeInCookie?: boolean): void {
    const { parts, cookies } = this.host;
    const values = accountId ? [authenticatedId, accountId] : [authenticatedId];
    if (values.some((value) => !value || typeof value !== 'string' || SEPARATOR.test(value))) {
      return parts.diagnostics.warn(
        DiagnosticCode.InvalidArgument,
        'A user or account id must be text without spaces or any of ",;=|".',
      );
    }
    this.authenticatedId = authenticatedId;
    if (accountId) this.accountId = accountId;
    if (storeInCookie)
      attempt(parts.diagnostics.report, () => cookies.set(AUTH_COOKIE, encodeURI(values.join('|'))));
  }

  clearAuthenticatedUserContext(): void {
    this.authenticatedId = this.accountId = undefined;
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
    } else {
      this.begin(this.ownId);
    }
    this.id = assignedId || this.ownId;

    const [authenticatedId, accountId] =
      attempt(ignore, () => decodeURI(cookies.get(AUTH_COOKIE)).split('|')) ?? [];
    if (authenticatedId && !this.authenticatedId) Object.assign(this, { authenticatedId, accountId });
  }

  /** @internal Forgets the anonymous user, so that a later one cannot be tied to it. */
  purge(): void {
    if (this.id === this.ownId) this.id = '';
    this.ownId = '';
    for (const name of [this.cookieName(), AUTH_COOKIE]) this.host.cookies.purge(name);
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
      cookies.set(this.cookieName(), `${this.ownId}|${this.accountAcquisitionDate}`, YEAR_SECONDS);
  }

  private cookieName(): string {
    return 'ai_user' + (this.host.setting('userCookiePostfix') ?? '');
  }
}
