import type { IOTelAttributes } from '../context/span-types.js';
import { optionalGlobal } from '../platform/globals.js';
import { isBrowser, isServer } from '../platform/host.js';
import { put } from '../platform/values.js';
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

/** One malformed pair voids the whole list, as OpenTelemetry specifies. */
function parseAttributeList(list: string): IOTelAttributes {
  const attributes: IOTelAttributes = {};
  try {
    for (const pair of list.split(',').filter((part) => part.trim())) {
      const [, key, value] = /^([^=]+)=(.*)$/.exec(pair.trim())!;
      put(attributes, decodeURIComponent(key.trim()), decodeURIComponent(value.trim()));
    }
    return attributes;
  } catch {
    optionalGlobal('console')?.warn(
      'Spanlight ignored OTEL_RESOURCE_ATTRIBUTES: it must be percent-encoded key=value pairs, joined by commas.',
    );
    return {};
  }
}

/** Reads `OTEL_RESOURCE_ATTRIBUTES` and `OTEL_SERVICE_NAME`, where there is a `process.env`. */
export const envDetector: IResourceDetector = {
  detect() {
    const env = optionalGlobal('process')?.env ?? {};
    const attributes = parseAttributeList(env.OTEL_RESOURCE_ATTRIBUTES ?? '');
    const serviceName = env.OTEL_SERVICE_NAME?.trim();
    if (serviceName) attributes['service.name'] = serviceName;
    return { attributes };
  },
};
