import { unescaped } from '../../platform/escapes.js';
import { hideCredentials, hideValues, type Redactor } from '../../platform/secrets.js';
import type { Options } from '../config/options.js';

export type { Redactor };

const SECRET_PARAMETERS =
  'sig|signature|awsaccesskeyid|x-(?:goog|amz)-(?:signature|credential|security-token)|(?:access|id|refresh|auth)?[_-]?token|api[_-]?key|(?:client[_-]?)?secret|password|passwd|pwd|jwt|authorization|code_verifier';

// The values of `redactUrls`, beside true and false.
const OFF = 2;
const OWN_LIST_ONLY = 4;
const CREDENTIALS_ONLY = 5;
const PARAMETERS_ONLY = 6;

/** The signs of a parameter and of credentials, and those that start an escape. @hot */
const MAY_HOLD_SECRET = /[=@%&\\]/;

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Hides credentials and secret parameters in every URL that a text contains, whole or relative. */
export function createRedactor({ redactUrls: mode, redactQueryParams }: Options): Redactor {
  if (mode === false || mode === OFF) return String;
  const own = Array.isArray(redactQueryParams)
    ? redactQueryParams.map((name) => escapeRegExp(unescaped(String(name)).plain))
    : [];
  const names = mode === OWN_LIST_ONLY ? own : own.concat(SECRET_PARAMETERS);
  // A bare query starts with a name, also where it is quoted or is the value of another parameter.
  const parameters = new RegExp(`(?:^|[?&#;="])(?:${names.join('|')})=`, 'gi');

  return (text) => {
    if (!MAY_HOLD_SECRET.test(text)) return text;
    if (mode !== PARAMETERS_ONLY) text = hideCredentials(text);
    return mode === CREDENTIALS_ONLY ? text : hideValues(text, parameters);
  };
}
