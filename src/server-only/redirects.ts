import { isServer } from '../platform/host.js';
import { headersOfVariables } from './otlp.js';

const MAX_REDIRECTS = 10;

/** The headers that `fetch` itself holds back from another origin. */
const CREDENTIALS = /^(authorization|proxy-authorization|cookie|host)$/i;

/** The domains of each Azure cloud, within which the service moves a resource from one host to another. */
const AZURE_CLOUDS = [
  /\.((monitor|applicationinsights)\.azure|services\.visualstudio)\.com\.*$/,
  /\.(monitor|applicationinsights)\.azure\.us\.*$/,
  /\.(monitor|applicationinsights)\.azure\.cn\.*$/,
];

function mayHaveCredentials(from: URL, to: URL): boolean {
  if (to.origin === from.origin) return true;
  if (to.protocol !== 'https:') return false;
  return (
    to.host === from.host || AZURE_CLOUDS.some((domains) => domains.test(from.host) && domains.test(to.host))
  );
}

/**
 * `fetch` for a server. Node's own way with a 307 or 308 cannot send a body of bytes again, and loses the
 * token between two hosts of Azure. Other redirects would turn the POST into a GET, so they count as the reply.
 */
export async function postThroughRedirects(url: string, init: RequestInit): Promise<Response> {
  if (!isServer()) return fetch(url, init);
  let headers = Object.entries(init.headers as Record<string, string>);
  for (let redirects = 0; ; redirects++) {
    const response = await fetch(url, { ...init, headers: Object.fromEntries(headers), redirect: 'manual' });
    const location = (response.status === 307 || response.status === 308) && response.headers.get('Location');
    if (!location || redirects === MAX_REDIRECTS) return response;
    const next = new URL(location, url);
    // A `data:` URL would answer 200 for telemetry that went nowhere.
    if (!/^https?:$/.test(next.protocol)) return response;
    await response.body?.cancel();
    if (!mayHaveCredentials(new URL(url), next))
      headers = headers.filter(([name]) => !CREDENTIALS.test(name) && !headersOfVariables.has(name));
    url = next.href;
  }
}
