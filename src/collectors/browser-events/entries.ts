import type { Needs } from '../../core/parts.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt, type Stop, stopAll } from '../../platform/guard.js';
import { onExit } from '../../platform/lifecycle.js';
import { isOwnEndpoint } from '../../platform/own-requests.js';

export function hasEntryType(type: string): boolean {
  return !!optionalGlobal('PerformanceObserver')?.supportedEntryTypes?.includes(type);
}

/** Calls `listener` with each performance entry of a type, and with `buffered` also with those from before. */
export function onEntry<Entry extends PerformanceEntry>(
  parts: Needs<'diagnostics' | 'lifetime'>,
  type: string,
  buffered: boolean,
  listener: (entry: Entry) => void,
): Stop {
  const handle = (entries: PerformanceEntryList): void =>
    entries.forEach((entry) => attempt(parts.diagnostics.report, () => listener(entry as Entry)));
  const observer = new PerformanceObserver((list) => handle(list.getEntries()));
  // Browsers call observers when they have time to spare, which a page that is leaving never has.
  const drain = (): void => handle(observer.takeRecords());
  observer.observe({ type, buffered });
  const stops = [
    drain,
    onExit(drain, parts.diagnostics.report),
    parts.lifetime.onFlush(drain),
    () => observer.disconnect(),
  ];
  return stopAll(stops);
}

/** The named numbers of an entry as whole numbers, which is how the conventions type them. */
export function wholeNumbers<Entry>(
  entry: Entry,
  names: readonly (keyof Entry & string)[],
): ICustomProperties {
  const numbers: ICustomProperties = {};
  for (const name of names) if (typeof entry[name] === 'number') numbers[name] = Math.round(entry[name]);
  return numbers;
}

/** When the page first drew anything, and first drew content. */
export function paintTimes(): { firstPaint?: number; firstContentfulPaint?: number } {
  const timeOf = (name: string): number | undefined =>
    performance.getEntriesByName(name, 'paint')[0]?.startTime;
  return { firstPaint: timeOf('first-paint'), firstContentfulPaint: timeOf('first-contentful-paint') };
}

/** Whether a resource may be reported: it came over HTTP, is not our telemetry, and the app does not exclude it. */
export function isReportable(parts: Needs<'settings'>, { name: url }: PerformanceEntry): boolean {
  const excluded = parts.settings.read('excludeRequestFromAutoTrackingPatterns', 'AjaxDependencyPlugin') as
    (string | RegExp)[] | undefined;
  return (
    /^https?:/.test(url) &&
    !isOwnEndpoint(url) &&
    !excluded?.some((pattern) => url.toLowerCase().search(pattern) >= 0)
  );
}

/** The moments that a resource and a navigation both pass, in order. */
export const FETCH_PHASES = [
  'fetchStart',
  'domainLookupStart',
  'domainLookupEnd',
  'connectStart',
  'secureConnectionStart',
  'connectEnd',
  'requestStart',
  'responseStart',
  'responseEnd',
] as const;
