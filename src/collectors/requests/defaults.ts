import { DistributedTracingModes } from '../../core/enums.js';
import { isBrowser, isServer } from '../../platform/host.js';

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- The type is taken from the values.
export const requestDefaults = () => ({
  disableAjaxTracking: false,
  disableFetchTracking: false,
  maxAjaxCallsPerView: 500,
  // A server passes on the W3C headers that it was given, and adds no others.
  distributedTracingMode: isServer() ? DistributedTracingModes.W3C_TRACE : DistributedTracingModes.AI_AND_W3C,
  disableCorrelationHeaders: false,
  // Only in a browser can a header get a request refused.
  enableCorsCorrelation: !isBrowser(),
  correlationHeaderExcludedDomains: [
    '*.blob.core.windows.net',
    '*.blob.core.chinacloudapi.cn',
    '*.blob.core.cloudapi.de',
    '*.blob.core.usgovcloudapi.net',
  ],
  ignoreHeaders: ['Authorization', 'Proxy-Authorization', 'X-API-Key', 'WWW-Authenticate'],
  maxAjaxPerfLookupAttempts: 3,
  ajaxPerfLookupDelay: 25,
  addIntEndpoints: true,
});

export type RequestDefaults = ReturnType<typeof requestDefaults>;
