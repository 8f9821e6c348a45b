import { unescaped } from '../../platform/escapes.js';
import { hideCredentials, hideValues, type Redactor } from '../../platform/secrets.js';
import type { Options } from '../config/options.js';
import { UrlRedactionOptions } from '../enums.js';

export type { Redactor };

const SECRET_PARAMETERS =
  'sig|signature|awsaccesskeyid|x-(?:goog|amz)-(?:signature|credential|security-token)|(?:access|id|refresh|auth)?[_-]?token|api[_-]?key|(?:client[_-]?)?secret|password|passwd|pwd|jwt|authorization|code_verifier';

/** The signs of a parameter and of credentials, and those that start an escape. @hot */
const MAY_HOLD_SECRET = /[=@%&\\]/;

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Hides credentials and secret parameters in every URL that a text contains, whole or relative. */
export function createRedactor({ redactUrls: mode, redactQueryParams }: Options): Redactor {
  if (mode === false || mode === UrlRedactionOptions.false) return String;
  const own = Array.isArray(redactQueryParams)
    ? redactQueryParams.map((name) => escapeRegExp(unescaped(String(name)).plain))
    : [];
  const names = mode === UrlRedactionOptions.replaceDefault ? own : own.concat(SECRET_PARAMETERS);
  // A bare query starts with a name, also where it is quoted or is the value of another parameter.
  const parameters = new RegExp(`(?:^|[?&#;="])(?:${names.join('|')})=`, 'gi');

  return (text) => {
    if (!MAY_HOLD_SECRET.test(text)) return text;
    if (mode !== UrlRedactionOptions.queryParamsOnly) text = hideCredentials(text);
    return mode === UrlRedactionOptions.usernamePasswordOnly ? text : hideValues(text, parameters);
  };
}
