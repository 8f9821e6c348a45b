import { parseUrl } from './globals.js';

/** The mark by which Application Insights SDKs tell each other not to track a request. */
export const BYPASS_MARK = 'Microsoft_ApplicationInsights_BypassAjaxInstrumentation';

const endpoints: Record<string, boolean> = {};

/** Notes that telemetry is posted to `url`. */
export function markOwnEndpoint(url: string): void {
  endpoints[parseUrl(url)?.href ?? url] = true;
}

/** Whether an absolute URL is one that telemetry is posted to. Observing such a request would never end. */
export function isOwnEndpoint(url: string): boolean {
  return endpoints[url] === true;
}
