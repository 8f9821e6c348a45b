import type { IOTelAttributes } from '../../context/span-types.js';
import type { Redactor } from '../../core/pipeline/redact.js';
import { defaultTextMapGetter } from '../../trace/carriers.js';
import { methodAttributes } from '../../trace/http-method.js';
import { type Endpoint, type HeaderReader, parseEndpoint, readForwarding } from './forwarded.js';

/** A request in the terms that Node's and the Fetch API's have in common. */
export interface Incoming {
  method: string;
  /** The path and query, or a whole URL. */
  target: string;
  scheme: string;
  headers: object;
  /** Stands in for a missing `Host` header. */
  authority?: string;
  version?: string;
  peer?: Partial<Endpoint>;
}

const TARGET = /^(?:https?:\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?/i;

/** What is known before the handler runs, which is what a sampler sees. */
export function startAttributes(incoming: Incoming, trustProxy: boolean, redact: Redactor): IOTelAttributes {
  const { method, headers, peer } = incoming;
  const header: HeaderReader = (name) => [defaultTextMapGetter.get(headers, name)].flat()[0];
  const forwarded = trustProxy ? readForwarding(header) : {};
  const server =
    forwarded.server ?? parseEndpoint(header(':authority') ?? header('host') ?? incoming.authority);
  const [, path, query = ''] = TARGET.exec(incoming.target)!;
  const attributes = {
    ...methodAttributes(method),
    'network.protocol.version': incoming.version?.replace(/^([23])\.0$/, '$1'),
    'url.path': path || '/',
    // Once its question mark is gone, the first parameter would not be recognised as one.
    'url.query': redact(query).slice(1) || undefined,
    'url.scheme': forwarded.scheme ?? incoming.scheme,
    'client.address': forwarded.client?.address ?? peer?.address,
    'client.port': forwarded.client?.port ?? peer?.port,
    'server.address': server?.address,
    'server.port': server?.port,
    'user_agent.original': header('user-agent'),
  };
  return Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== undefined));
}
