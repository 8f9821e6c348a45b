import type { Stop } from '../../platform/guard.js';
import { FETCH_PHASES, hasEntryType, isReportable, onEntry, wholeNumbers } from './entries.js';
import { eventInstrumentation, type Observation } from './event.js';
import { resourceAttributes } from './otel-browser.js';

type ResourceEntry = PerformanceResourceTiming & { deliveryType?: string };

const NUMBERS = [
  'redirectStart',
  'redirectEnd',
  ...FETCH_PHASES,
  'encodedBodySize',
  'decodedBodySize',
] as const;

function observe({ parts, isFirst, isOtelBrowser, emit }: Observation): Stop[] {
  const send = (entry: ResourceEntry): void => {
    if (!isReportable(parts, entry)) return;
    if (isOtelBrowser) return emit({ attributes: resourceAttributes(entry), time: entry.startTime });
    const body = {
      name: entry.name,
      initiatorType: entry.initiatorType,
      deliveryType: entry.deliveryType,
      // The conventions type these two as text.
      responseStatus: entry.responseStatus?.toString(),
      transferSize: entry.transferSize?.toString(),
      ...wholeNumbers(entry, NUMBERS),
    };
    emit({ body, time: entry.startTime });
  };
  return [onEntry(parts, 'resource', isFirst, send)];
}

/** `browser.resource_timing`: each script, image, font and request that the page fetched. */
export const resourceTimingInstrumentation = /* @__PURE__ */ eventInstrumentation({
  name: 'browser.resource_timing',
  defaultPerMinute: 250,
  isSupported: () => hasEntryType('resource'),
  observe,
});
