/** Where Application Insights envelopes go. */
export interface Connection {
  instrumentationKey?: string;
  endpointUrl: string;
}

export const GLOBAL_ENDPOINT = 'https://dc.services.visualstudio.com/v2/track';

const TRACK_PATH = /\/v2(\.1)?\/track$/i;

const KNOWN_KEY =
  /^(instrumentationkey|(ingestion|live|profiler|snapshot)endpoint|endpointsuffix|location|applicationid|authorization|aadaudience)$/;

/** Takes off what copying adds: spaces, invisible marks, and straight or curly quotes. */
export function unwrap(text: string): string {
  return text.replace(/^[\s"'`\u2018-\u201f\u200b]+/, '').replace(/[\s"'`\u2018-\u201f\u200b]{1,99}$/, '');
}

function refuse(cause: string): never {
  throw new Error(`The connection string ${cause}.`);
}

function readPairs(text: string): Record<string, string | undefined> {
  const pairs = Object.create(null) as Record<string, string>;
  // A whole line of a .env file or a shell script is a common paste.
  const bare = unwrap(text).replace(/^(export\s+)?\w*connection_?string\s*=/i, '');
  for (const part of bare.split(/[;\r\n]/).map(unwrap)) {
    if (!part) continue;
    const equals = part.indexOf('=');
    if (equals < 1) refuse(`has a part that is not Key=Value: "${part}"`);
    pairs[unwrap(part.slice(0, equals)).toLowerCase()] = unwrap(part.slice(equals + 1)).replace(
      /\/{1,9}$/,
      '',
    );
  }
  return pairs;
}

/** Reads a connection string as people paste it. Throws an error that names the cause if it is unusable. */
export function parseConnectionString(text: unknown): Connection {
  if (typeof text !== 'string') refuse(`must be text, not ${typeof text}`);
  if (text.length > 4096) refuse('is longer than 4096 characters');
  const pairs = readPairs(text);
  const { instrumentationkey: instrumentationKey, endpointsuffix: suffix, location } = pairs;
  if (/[\s=,]/.test(instrumentationKey ?? '')) refuse(`lacks a ";" after the key in "${instrumentationKey}"`);

  let base =
    pairs.ingestionendpoint ??
    (suffix === undefined ? suffix : `https://${location ? location + '.' : ''}dc.${suffix}`);
  if (base === undefined) {
    // With no endpoint, an unknown key may well be the endpoint, misspelled.
    const unknown = Object.keys(pairs).filter((key) => !KNOWN_KEY.test(key))[0];
    if (unknown) refuse(`has no IngestionEndpoint, and an unknown key "${unknown}"`);
    base = GLOBAL_ENDPOINT;
  }
  if (!/^(https?:\/\/([^\s/@]+@)?([\w.-]*\w|\[[\da-f:.]+\])(:\d+)?|(?=\/))(\/[^\s?#]*)?$/i.test(base)) {
    refuse(`has an endpoint that is not an http(s) URL: "${base}"`);
  }
  // Only version 2.1 reads a Microsoft Entra token.
  const path = /^aad$/i.test(pairs.authorization ?? '')
    ? '/v2.1/track'
    : (TRACK_PATH.exec(base)?.[0] ?? '/v2/track');
  return { instrumentationKey, endpointUrl: base.replace(TRACK_PATH, '') + path };
}
