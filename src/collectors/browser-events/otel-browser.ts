import { DiagnosticCode } from '../../core/enums.js';
import type { Diagnostics } from '../../core/observers/diagnostics.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { toText } from '../../platform/values.js';
import { FETCH_PHASES } from './entries.js';
import type { IEventOptions } from './types.js';

// The attributes of timings and navigations, as `@opentelemetry/browser-instrumentation` names them.

const RESOURCE_PREFIX = 'browser.resource_timing.';

/** What a navigation has in common with a resource. It has these under the resource's prefix. */
const FETCH_FIELDS = ['duration', ...FETCH_PHASES, 'transferSize', 'encodedBodySize', 'decodedBodySize'];

const NAVIGATION_TYPES: Record<string, string | undefined> = {
  pushState: 'push',
  replaceState: 'replace',
  popstate: 'traverse',
};

export function wantsOtelBrowser(diagnostics: Diagnostics, { conventions }: IEventOptions): boolean {
  if (conventions != null && conventions !== 'otel-browser')
    diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      `conventions must be "otel-browser" or left out, not "${toText(conventions)}".`,
    );
  return conventions === 'otel-browser';
}

function prefixed(prefix: string, entry: ICustomProperties, fields: string[]): ICustomProperties {
  return Object.fromEntries(
    fields.map((field) => [prefix + field.replace(/[A-Z]/g, '_$&').toLowerCase(), entry[field]]),
  );
}

export function resourceAttributes(entry: PerformanceResourceTiming): ICustomProperties {
  return {
    'url.full': entry.name,
    ...prefixed(RESOURCE_PREFIX, entry, [
      ...FETCH_FIELDS,
      'initiatorType',
      'redirectStart',
      'redirectEnd',
      'workerStart',
      'nextHopProtocol',
      'renderBlockingStatus',
    ]),
  };
}

export function navigationTimingAttributes(
  entry: PerformanceNavigationTiming,
  moments: string[],
): ICustomProperties {
  return {
    'url.full': entry.name,
    ...prefixed(RESOURCE_PREFIX, entry, FETCH_FIELDS),
    ...prefixed('browser.navigation_timing.', entry, [
      ...moments,
      'type',
      'redirectCount',
      'unloadEventStart',
      'unloadEventEnd',
    ]),
  };
}

/** `view` is the body of a `browser.page_view`. */
export function navigationAttributes({ url, referrer, changeState }: ICustomProperties): ICustomProperties {
  const [address, hash] = url.split('#');
  return {
    'url.full': url,
    'browser.navigation.same_document': !!changeState,
    'browser.navigation.hash_change':
      !!changeState && !!hash && url !== referrer && address === referrer.split('#')[0],
    'browser.navigation.type': NAVIGATION_TYPES[changeState],
  };
}
