import type { Encoding } from '../channels/otlp/encoding.js';
import { protobufEncoding } from '../channels/otlp/protobuf/index.js';
import { signalUrl } from '../channels/otlp/urls.js';
import { CORE_DEFAULTS } from '../core/config/defaults.js';
import { parseUrl } from '../platform/globals.js';
import { isServer } from '../platform/host.js';
import { HTTP_TOKEN } from '../platform/text.js';
import { keysOf, merged } from '../platform/values.js';
import { choice, pairs, reportIgnored, variable } from './variables.js';

const PREFIX = 'OTEL_EXPORTER_OTLP_';
const PATHS = ['traces', 'logs', 'metrics'];
const PROTOCOLS = { 'http/protobuf': protobufEncoding, 'http/json': null };

/** `fetch` throws for any other, with the value in its message. */
const HEADER_VALUE = /^[\t -~\x80-\xff]*$/;

const prefixOf = (path: string): string => `${PREFIX}${path.toUpperCase()}_`;

/** The names of the headers that variables have given, which no redirect may take to another origin. */
export const headersOfVariables = new Set<string>();

function headersIn(name: string): Record<string, string> {
  const entries = Object.entries(pairs(name));
  if (entries.every(([key, value]) => HTTP_TOKEN.test(key) && HEADER_VALUE.test(value)))
    return Object.fromEntries(entries.map(([key, value]) => [key.toLowerCase(), value]));
  reportIgnored(name, 'names and values that HTTP allows in a header');
  return {};
}

function timeoutMs(): number | undefined {
  const name = `${PREFIX}TIMEOUT`;
  const value = variable(name);
  if (!value) return undefined;
  return /^\d+$/.test(value) && Number(value) ? Number(value) : reportIgnored(name, 'milliseconds, above 0');
}

/**
 * What `OTEL_EXPORTER_OTLP_*` said when a channel was made. Variables that name an endpoint describe that
 * endpoint alone, so each question comes with the URL that the channel posts to.
 */
export class OtlpVariables {
  readonly url = variable(`${PREFIX}ENDPOINT`);
  readonly urls: Record<string, string | undefined> = {};
  private readonly isGzipped = choice(`${PREFIX}COMPRESSION`, { gzip: true, none: false });
  private readonly timeoutMs = timeoutMs();
  private readonly signals = new Map<
    string,
    { endpoint?: string; headers: Record<string, string>; encoding?: Encoding | null }
  >();

  constructor() {
    const headers = headersIn(`${PREFIX}HEADERS`);
    const encoding = choice(`${PREFIX}PROTOCOL`, PROTOCOLS);
    for (const path of PATHS) {
      const own = (this.urls[path] = variable(`${prefixOf(path)}ENDPOINT`));
      const given = own ?? this.url;
      const url = given ? parseUrl(given) : undefined;
      const ownEncoding = choice(`${prefixOf(path)}PROTOCOL`, PROTOCOLS);
      this.signals.set(path, {
        endpoint: url ? signalUrl(url, own ? undefined : path) : given,
        headers: { ...headers, ...headersIn(`${prefixOf(path)}HEADERS`) },
        encoding: ownEncoding === undefined ? encoding : ownEncoding,
      });
    }
  }

  /** The headers of the variables, if `url` is their endpoint, less those that the app gives as `own`. */
  headersFor(path: string, url: string | undefined, own: unknown): Record<string, unknown> {
    const { endpoint, headers } = this.signals.get(path)!;
    const result = merged(url && url === endpoint && headers);
    for (const name of keysOf(own)) delete result[name.toLowerCase()];
    for (const name of keysOf(result)) headersOfVariables.add(name);
    return result;
  }

  encodingFor(path: string, url: string | undefined): Encoding | undefined {
    return (this.describes(path, url) && this.signals.get(path)!.encoding) || undefined;
  }

  /** A delivery setting, for a channel whose config says `inherited` and whose URLs are `urlOf`. */
  setting(key: string, inherited: unknown, urlOf: (path: string) => string | undefined): unknown {
    const value =
      key === 'enableGzip' && inherited == null
        ? this.isGzipped
        : key === 'requestTimeoutMs' && inherited === CORE_DEFAULTS.requestTimeoutMs
          ? this.timeoutMs
          : undefined;
    const applies = (path: string): boolean => !urlOf(path) || this.describes(path, urlOf(path));
    return value !== undefined && PATHS.every(applies) ? value : undefined;
  }

  private describes(path: string, url: string | undefined): boolean {
    const { endpoint = url } = this.signals.get(path)!;
    return endpoint === url;
  }
}

export function otlpFromEnvironment(): OtlpVariables | undefined {
  return isServer() ? new OtlpVariables() : undefined;
}
