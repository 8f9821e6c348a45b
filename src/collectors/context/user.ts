import { DiagnosticCode } from '../../core/enums.js';
import { isoTime } from '../../platform/clock.js';
import { attempt, ignore } from '../../platform/guard.js';
import type { PropertiesPlugin } from './properties-plugin.js';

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

  constructor(private readonly plugin: PropertiesPlugin) {
    // Apps log and serialize this object.
    Object.defineProperty(this, 'plugin', { enumerable: false });
  }

  setAuthenticatedUserContext(authenticatedId: string, accountId?: string, storeInCookie?: boolean): void {
    const { core, cookies } = this.plugin;
    const values = accountId ? [authenticatedId, accountId] : [authenticatedId];
    if (values.some((value) => !value || typeof value !== 'string' || SEPARATOR.test(value))) {
      return core.warn(
        DiagnosticCode.InvalidArgument,
        'A user or account id must be text without spaces or any of ",;=|".',
      );
    }
    this.authenticatedId = authenticatedId;
    if (accountId) this.accountId = accountId;
    if (storeInCookie) attempt(core.report, () => cookies.set(AUTH_COOKIE, encodeURI(values.join('|'))));
  }

  clearAuthenticatedUserContext(): void {
    this.authenticatedId = this.accountId = undefined;
    this.plugin.cookies.del(AUTH_COOKIE);
  }

  update(id?: string): void {
    this.begin(id);
    this.save();
  }

  /** @internal Adopts the user in the cookies, if there is one. Runs whenever cookies are switched on. */
  load(): void {
    const { cookies } = this.plugin;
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

  /** @internal */
  purge(): void {
    for (const name of [this.cookieName(), AUTH_COOKIE]) this.plugin.cookies.purge(name);
  }

  private begin(id: string | undefined): void {
    this.id = this.ownId = id || this.plugin.newId();
    this.accountAcquisitionDate = isoTime(Date.now());
    this.isNewUser = true;
  }

  /** @internal */
  save(): void {
    const { cookies } = this.plugin;
    // A deferred write would replace the cookie of a returning user before it has been read.
    if (cookies.isEnabled())
      cookies.set(this.cookieName(), `${this.ownId}|${this.accountAcquisitionDate}`, YEAR_SECONDS);
  }

  private cookieName(): string {
    return 'ai_user' + (this.plugin.setting('userCookiePostfix') ?? '');
  }
}
