import { attempt, ignore } from '../../platform/guard.js';

export const AUTH_COOKIE = 'ai_authUser';

/** Format 1, which the Application Insights SDK shares, cannot hold these. */
const SEPARATOR = /[ ,;=|]/;

/** Begins format 2, in which each value is escaped. A reader of format 1 finds no user and no account in it. */
const FORMAT_2 = '||2|';

export function encodeSignIn(id: string, accountId: string | undefined): string {
  const values = accountId ? [id, accountId] : [id];
  return SEPARATOR.test(values.join(''))
    ? FORMAT_2 + values.map(encodeURIComponent).join('|')
    : encodeURI(values.join('|'));
}

/** The user's id and the account's, as far as the cookie has them. */
export function decodeSignIn(cookie: string): (string | undefined)[] {
  const decode = (): string[] =>
    cookie.indexOf(FORMAT_2)
      ? decodeURI(cookie).split('|')
      : cookie.slice(FORMAT_2.length).split('|').map(decodeURIComponent);
  return (cookie && attempt(ignore, decode)) || [];
}
