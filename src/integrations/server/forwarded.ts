export type HeaderReader = (name: string) => string | undefined;

export interface Endpoint {
  address: string;
  port?: number;
}

/** The request as the first proxy saw it. */
export interface Forwarding {
  client?: Endpoint;
  server?: Endpoint;
  scheme?: string;
}

/** Nothing valid is longer, and a limit keeps parsing quick. */
const MAX_HEADER_LENGTH = 1024;
const MAX_PORT = 65535;

const BARE_IPV6 = /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i;
/** A port that begins with an underscore is one that a proxy hides. */
const HOST_AND_PORT = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(?:(\d{1,5})|_[\w.-]+)?)?$/i;
const PAIR = /\s*([\w-]+)=(?:"((?:[^"\\]|\\.)*)"|([^;,\s"]*))\s*(?:;+|(,)|$)/gy;

/** Reads `host`, `host:port`, `[ipv6]:port` or a bare IPv6 address. Undefined if it is none of these. */
export function parseEndpoint(text: string | undefined): Endpoint | undefined {
  if (!text || text.length > MAX_HEADER_LENGTH) return undefined;
  if (BARE_IPV6.test(text)) return { address: text };
  const [, ipv6, name, port] = HOST_AND_PORT.exec(text) ?? [];
  const address = ipv6 ?? name;
  return address ? { address, port: Number(port) <= MAX_PORT ? Number(port) : undefined } : undefined;
}

/** The parameters of the leftmost entry of a `Forwarded` header (RFC 7239), as far as it is well formed. */
function firstEntry(header = ''): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name, quoted, bare, isLast] of header.slice(0, MAX_HEADER_LENGTH).matchAll(PAIR)) {
    parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, '$1') ?? bare);
    if (isLast) break;
  }
  return parameters;
}

/** `Forwarded` wins over `X-Forwarded-*`, part by part. */
export function readForwarding(header: HeaderReader): Forwarding {
  const entry = firstEntry(header('forwarded'));
  const candidates = (name: string): (string | undefined)[] => [
    entry.get(name),
    header('x-forwarded-' + name)
      ?.split(',', 1)[0]
      .trim(),
  ];
  const endpoint = (name: string): Endpoint | undefined =>
    candidates(name)
      .map(parseEndpoint)
      .find((one) => one && one.address !== 'unknown');
  return {
    client: endpoint('for'),
    server: endpoint('host'),
    scheme: candidates('proto')
      .find((scheme) => /^https?$/i.test(scheme ?? ''))
      ?.toLowerCase(),
  };
}
