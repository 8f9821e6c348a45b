import type { IConfiguration } from '../config/types.js';

export type Redactor = (text: string) => string;

const SECRET_PARAMETERS =
  'sig|signature|awsaccesskeyid|x-(?:goog|amz)-(?:signature|credential|security-token)|(?:access|id|refresh|auth)?[_-]?token|api[_-]?key|(?:client[_-]?)?secret|password|passwd|pwd|jwt|authorization|code_verifier';

// The values of `redactUrls`, beside true and false.
const OFF = 2;
const OWN_LIST_ONLY = 4;
const CREDENTIALS_ONLY = 5;
const PARAMETERS_ONLY = 6;

const MAY_HOLD_SECRET = /[@=]/;
/** The `[@` of an XPath such as `//a[@id]` ends no password. */
const CREDENTIALS = /\/\/[^\s/?#"<>\\]{0,2048}[^\s/?#"<>\\[]@/g;

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Hides credentials and secret parameters in every URL that a text contains, whole or relative. */
export function createRedactor({ redactUrls: mode, redactQueryParams }: IConfiguration): Redactor {
  if (mode === false || mode === OFF) return String;
  const own = Array.isArray(redactQueryParams) ? redactQueryParams.map(String).map(escapeRegExp) : [];
  const names = mode === OWN_LIST_ONLY ? own : own.concat(SECRET_PARAMETERS);
  // A bare query starts with a name. In a stack frame the value ends before ":line:column".
  const parameters = new RegExp(
    `((?:^|[?&#])(?:${names.join('|')})=)[^&#\\s"'<>\\\\]*?(?=[&#\\s"'<>\\\\]|:\\d+:\\d+|$)`,
    'gi',
  );

  return (text) => {
    if (!MAY_HOLD_SECRET.test(text)) return text;
    if (mode !== PARAMETERS_ONLY) text = text.replace(CREDENTIALS, '//REDACTED:REDACTED@');
    return mode === CREDENTIALS_ONLY ? text : text.replace(parameters, '$1REDACTED');
  };
}
