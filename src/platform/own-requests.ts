import { parseUrl } from './globals.js';

const endpoints: Record<string, boolean> = {};

/** Notes that telemetry is posted to `url`. */
export function markOwnEndpoint(url: string): void {
  endpoints[parseUrl(url)?.href ?? url] = true;
}

/** Whether an absolute URL is one that telemetry is posted to. Observing such a request would never end. */
export function isOwnEndpoint(url: string): boolean {
  return endpoints[url] === true;
}
