import { isBrowser, isServer } from '../platform/host.js';
import { VERSION } from '../platform/version.js';
import type { IResource } from '../core/pipeline/item.js';

/** Finds attributes of the resource, synchronously. OpenTelemetry's detectors fit. */
export interface IResourceDetector {
  detect(): Partial<IResource>;
}

interface UserAgentData {
  brands: { brand: string; version: string }[];
  mobile: boolean;
  platform: string;
}

/** Gives the `telemetry.sdk.*` attributes. */
export const sdkDetector: IResourceDetector = {
  detect: () => ({
    attributes: {
      'telemetry.sdk.name': 'spanlight',
      'telemetry.sdk.language': isServer() ? 'nodejs' : 'webjs',
      'telemetry.sdk.version': VERSION,
    },
  }),
};

/** Gives the `browser.*` attributes, or `user_agent.original` in a browser that has no client hints. */
export const browserDetector: IResourceDetector = {
  detect() {
    if (!isBrowser()) return {};
    const hints = (navigator as { userAgentData?: UserAgentData }).userAgentData;
    return {
      attributes: {
        'browser.language': navigator.language,
        'browser.brands': hints?.brands.map(({ brand, version }) => `${brand} ${version}`),
        'browser.mobile': hints?.mobile,
        'browser.platform': hints?.platform || undefined,
        'user_agent.original': hints ? undefined : navigator.userAgent,
      },
    };
  },
};
