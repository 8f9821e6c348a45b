import { type Metric, onCLS, onFCP, onINP, onLCP, onTTFB } from 'web-vitals';
import { DiagnosticCode } from '../../core/enums.js';
import { Callbacks } from '../../platform/callbacks.js';
import { attempt, type Stop } from '../../platform/guard.js';
import { hasEntryType } from './entries.js';
import { eventInstrumentation, type Observation, type Occurrence } from './event.js';
import type { IWebVitalsSource } from './types.js';
import { whenHidden } from './when-hidden.js';

/** One subscription to a source, shared by all instances on the page. */
interface Feed {
  listeners: Callbacks<(vital: Occurrence) => void>;
  latest: Map<string, Occurrence>;
}

const plainVitals: IWebVitalsSource = {
  subscribe(report) {
    for (const observe of [onCLS, onFCP, onLCP, onTTFB]) observe(report);
    onINP(whenHidden(report), { reportAllChanges: true });
  },
};

const feeds = /* @__PURE__ */ new WeakMap<IWebVitalsSource, Feed>();

function occurrenceOf(metric: Metric, fields?: Record<string, unknown>): Occurrence {
  const { name, value, delta, id, rating, navigationType, navigationURL } = metric;
  return {
    body: { name, value, delta, id, rating, navigationType, url: navigationURL, ...fields },
    attributes: {
      'browser.web_vital.name': name.toLowerCase(),
      'browser.web_vital.value': value,
      'browser.web_vital.delta': delta,
      'browser.web_vital.id': id,
      'browser.web_vital.rating': rating,
      'browser.web_vital.navigation_type': navigationType,
    },
  };
}

/** `web-vitals` cannot be stopped, so it is started once. Otherwise each `unload()` would leave observers behind. */
function feedOf(source: IWebVitalsSource): Feed {
  const known = feeds.get(source);
  if (known) return known;
  const feed: Feed = { listeners: new Callbacks(), latest: new Map() };
  feeds.set(source, feed);
  source.subscribe((metric, fields) => {
    const vital = occurrenceOf(metric, fields);
    feed.latest.set(metric.name, vital);
    for (const listener of feed.listeners.all) listener(vital);
  });
  return feed;
}

function observe({ parts, options: { attribution }, isFirst, emit }: Observation): Stop[] {
  const source = typeof attribution?.subscribe === 'function' ? attribution : plainVitals;
  if (attribution && attribution !== source)
    parts.diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      'attribution must be the export webVitalsAttribution.',
    );
  const feed = feedOf(source);
  // A vital sums up the page's life so far.
  const send = (vital: Occurrence): void => void (parts.consent.hasBeenDenied || emit(vital));
  if (isFirst) feed.latest.forEach(send);
  return [feed.listeners.add((vital) => attempt(parts.diagnostics.report, () => send(vital)))];
}

/** `browser.web_vital`: LCP, CLS, INP, FCP and TTFB, each when it is final or the page is hidden. */
export const webVitalInstrumentation = /* @__PURE__ */ eventInstrumentation({
  name: 'browser.web_vital',
  defaultPerMinute: 60,
  // `web-vitals` calls `at` and `findLast` in callbacks of its own, where a fault would reach the page.
  isSupported: () => hasEntryType('paint') && 'findLast' in Array.prototype,
  observe,
});
