import { optionalGlobal } from '../platform/globals.js';
import { attempt, ignore } from '../platform/guard.js';
import { HTTP_TOKEN } from '../platform/text.js';
import { keysOf } from '../platform/values.js';
import type { ICookieMgrConfig, Options } from './config/options.js';
import type { Needs } from './parts.js';
import { DiagnosticCode } from './enums.js';

/** Reads and writes cookies, as far as the config and consent allow. */
export interface ICookieMgr {
  /** Whether cookies may be used now. */
  isEnabled(): boolean;
  /** Switches the use of cookies on or off. */
  setEnabled(enabled: boolean): void;
  /** The cookie's value, or empty text. */
  get(name: string): string;
  /** Says whether the cookie was written, or will be once cookies are enabled. */
  set(name: string, value: string, maxAgeSec?: number, domain?: string, path?: string): boolean;
  /** Deletes a cookie, if cookies are enabled. */
  del(name: string, path?: string): boolean;
  /** Deletes a cookie even while cookies are disabled. */
  purge(name: string, path?: string): boolean;
}

/** Text must stay text: a `;` would start an attribute, and a control character voids the cookie. */
function escapeValue(text: string): string {
  return String(text).replace(/[^ -:<-~\u00a0-\uffff]/g, encodeURIComponent);
}

function readCookie(name: string): string | undefined {
  return document.cookie
    .split(/;\s*/)
    .filter((pair) => pair.indexOf(name + '=') === 0)[0]
    ?.slice(name.length + 1);
}

export function createCookieMgr(
  { settings, diagnostics, consent }: Needs<'settings' | 'diagnostics' | 'consent'>,
  updateConfig: (changes: Options) => void,
): ICookieMgr {
  /** Writes made while cookies were off, by name. */
  let deferred: Record<string, () => void> = Object.create(null);
  const options = (): ICookieMgrConfig => settings.values.cookieCfg ?? {};
  const isListed = (name: string, list: string[] | undefined): boolean => !!list && list.indexOf(name) >= 0;

  function write(name: string, value: string, maxAgeSec?: number, domain?: string, path?: string): boolean {
    delete deferred[name];
    domain ||= options().domain || settings.values.cookieDomain;
    path ||= options().path || settings.values.cookiePath || '/';
    let text = `${escapeValue(value)}; path=${escapeValue(path)}`;
    if (domain) text += `; domain=${escapeValue(domain)}`;
    if (maxAgeSec != null)
      text += `; max-age=${Math.floor(maxAgeSec)}; expires=${new Date(Date.now() + maxAgeSec * 1000).toUTCString()}`;
    if (optionalGlobal('location')?.protocol === 'https:') text += '; Secure; SameSite=None';

    const own = maxAgeSec === 0 ? options().delCookie : options().setCookie;
    // A sandboxed frame throws on any use of `document.cookie`.
    return !!attempt(own ? diagnostics.reportCallback : ignore, () => {
      if (own) own(name, text);
      else document.cookie = `${name}=${text}`;
      return true;
    });
  }

  const cookies: ICookieMgr = {
    isEnabled() {
      const enabled =
        options().enabled ?? !(settings.values.disableCookiesUsage ?? settings.values.isCookieUseDisabled);
      return enabled && consent.isGranted;
    },

    setEnabled(enabled) {
      updateConfig({ cookieCfg: { enabled: enabled !== false } });
    },

    get(name) {
      if (!cookies.isEnabled() || isListed(name, options().ignoreCookies)) return '';
      const own = options().getCookie;
      return attempt(own ? diagnostics.reportCallback : ignore, () => (own || readCookie)(name)) ?? '';
    },

    set(name, value, maxAgeSec, domain, path) {
      if (!HTTP_TOKEN.test(name)) {
        diagnostics.warn(DiagnosticCode.InvalidArgument, `"${name}" cannot be the name of a cookie.`);
        return false;
      }
      if (isListed(name, options().ignoreCookies) || isListed(name, options().blockedCookies)) return false;
      if (cookies.isEnabled()) return write(name, value, maxAgeSec, domain, path);
      if (options().disableCookieDefer || consent.isDenied) return false;
      deferred[name] = () => write(name, value, maxAgeSec, domain, path);
      return true;
    },

    del(name, path) {
      delete deferred[name];
      return cookies.isEnabled() && cookies.purge(name, path);
    },

    purge(name, path) {
      return HTTP_TOKEN.test(name) && write(name, '', 0, undefined, path);
    },
  };

  consent.onDeny(() => (deferred = Object.create(null)));
  settings.watch(() => {
    if (cookies.isEnabled()) for (const name of keysOf(deferred)) deferred[name]?.();
  });
  return cookies;
}
