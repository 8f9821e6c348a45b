import { optionalGlobal } from '../platform/globals.js';
import { attempt, ignore } from '../platform/guard.js';
import { put } from '../platform/values.js';

/** An environment variable. An empty one counts as unset, and so does one that the runtime forbids reading. */
export function variable(name: string): string | undefined {
  return attempt(ignore, () => optionalGlobal('process')?.env[name]?.trim()) || undefined;
}

/** Variables are read before there are diagnostics. The value is never printed, since it may be a secret. */
export function reportIgnored(name: string, expected: string): undefined {
  optionalGlobal('console')?.warn(`Spanlight ignored ${name}: it must be ${expected}.`);
}

/** The meaning of a variable that has one of a few values, in any case. */
export function choice<T>(name: string, meanings: Record<string, T>): T | undefined {
  const value = variable(name)?.toLowerCase();
  const values = Object.keys(meanings);
  if (!value) return undefined;
  return values.includes(value) ? meanings[value] : reportIgnored(name, `one of ${values.join(', ')}`);
}

/** A list of `key=value`. One malformed pair voids the whole list, as OpenTelemetry specifies. */
export function pairs(name: string): Record<string, string> {
  const result: Record<string, string> = {};
  try {
    for (const pair of (variable(name) ?? '').split(',').filter((part) => part.trim())) {
      const [, key, value] = /^([^=]+)=(.*)$/.exec(pair.trim())!;
      put(result, decodeURIComponent(key.trim()), decodeURIComponent(value.trim()));
    }
    return result;
  } catch {
    reportIgnored(name, 'percent-encoded key=value pairs, joined by commas');
    return {};
  }
}
