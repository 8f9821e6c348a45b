import type { IOutgoingRequest } from '../../core/config/options.js';
import { attempt, ignore } from '../../platform/guard.js';
import { read } from '../../platform/values.js';

const MAX_NAMES = 5;
const NAME = /^[A-Z_]\w{0,127}$/i;
/** Where the clients of Apollo, Relay and GraphQL over HTTP put the id of a persisted document. */
const DOCUMENT_IDS = ['documentId', 'doc_id'];

/** Strings and comments, which may hold anything. */
const FREE_TEXT = /"""[^]*?"""|"(?:[^"\\\n]|\\.)*"|#.*/g;
/** The head of an operation, at the start or after a fragment. */
const OPERATION = /(?:^|\})[\s,]*(?:query|mutation|subscription)\b\s*(?:(\w+)\s*)?(?:\(\s*\$|[{@])|^\s*\{/;

function parseJson(text: unknown): unknown {
  return typeof text === 'string' ? attempt(ignore, () => JSON.parse(text)) : undefined;
}

/** Undefined if `operation` is not GraphQL: a search has a `query` too. */
function nameOf(operation: unknown): string | undefined {
  const query = read(operation, 'query');
  const head = typeof query === 'string' ? OPERATION.exec(query.replace(FREE_TEXT, ' ')) : undefined;
  const isPersisted =
    read(read(operation, 'extensions'), 'persistedQuery') || DOCUMENT_IDS.some((key) => read(operation, key));
  if (!head && !isPersisted) return undefined;
  const name = read(operation, 'operationName') || head?.[1];
  return typeof name === 'string' && NAME.test(name) ? name : 'anonymous';
}

/** One operation or a batch, from a JSON body, the form of a file upload, or else the URL. */
function operationsOf(body: unknown, { searchParams }: URL): unknown {
  if (typeof FormData === 'function' && body instanceof FormData) return parseJson(body.get('operations'));
  if (body != null) return parseJson(body);
  const parameters: Record<string, unknown> = {};
  searchParams.forEach((value, key) => (parameters[key] = key === 'extensions' ? parseJson(value) : value));
  return parameters;
}

/**
 * For the config key `nameRequest`. It names a GraphQL request by its operations, as in `POST /graphql GetUser`,
 * and leaves other requests alone. Nothing else of the document, and none of its variables, is recorded.
 */
export function nameGraphQLRequest({ method, url, body }: IOutgoingRequest): string | undefined {
  const address = new URL(url);
  const names = ([] as unknown[])
    .concat(operationsOf(body, address))
    .map(nameOf)
    .filter((name, index, all) => name && all.indexOf(name) === index)
    .sort();
  if (!names.length) return undefined;
  return `${method} ${address.pathname} ${names.slice(0, MAX_NAMES).join()}${names.length > MAX_NAMES ? ',...' : ''}`;
}
