import { type Metric, onCLS, onFCP, onINP, onLCP, onTTFB, type ReportOpts } from 'web-vitals';
import { DiagnosticCode } from '../../core/enums.js';
import { Callbacks } from '../../platform/callbacks.js';
import { attempt, type Stop } from '../../platform/guard.js';
import { toJson } from '../../platform/json.js';
import { isHidden } from '../../platform/lifecycle.js';
import { postpone } from '../postpone.js';
import { currentRoute } from '../routes/current-route.js';
import { hasEntryType } from './entries.js';
import { eventInstrumentation, type Observation, type Occurrence } from './event.js';
import type { IWebVitalsSource } from './types.js';
import { followVitalRoutes } from './vital-routes.js';
import { whenHidden } from './when-hidden.js';

/** How long an early vital waits for a router to find the template of the first route. */
const TEMPLATE_WAIT_MS = 3000;

const ATTRIBUTION = 'attribution.';

interface Vital extends Occurrence {
  metric: Metric;
  /** What the source of attribution has added. */
  fields?: Record<string, unknown>;
}

/** One subscription to a source, shared by all instances on the page. */
interface Feed {
  listeners: Callbacks<(vital: Vital) => void>;
  latest: Map<string, Vital>;
}

const plainVitals: IWebVitalsSource = {
  subscribe(report, options?: ReportOpts) {
    for (const observe of [onCLS, onFCP, onLCP, onTTFB]) observe(report, { ...options });
    onINP(whenHidden(report), { ...options, reportAllChanges: true });
  },
};

/** For each source, the feed without soft navigations and the one with them. */
const feeds = /* @__PURE__ */ new WeakMap<IWebVitalsSource, Feed[]>();

function occurrenceOf(metric: Metric, fields?: Record<string, unknown>): Vital {
  const { name, value, delta, id, rating, navigationType, navigationURL } = metric;
  return {
    metric: { ...metric },
    fields,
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

function asOtelBrowser({ metric, fields, attributes }: Vital, hasSoftNavigations: unknown): Occurrence {
  const attribution = Object.entries(fields ?? {})
    .filter(([key]) => key.startsWith(ATTRIBUTION))
    .map(([key, value]) => [key.slice(ATTRIBUTION.length), value]);
  return {
    text: fields && toJson(Object.fromEntries(attribution)),
    attributes: {
      ...attributes,
      'browser.web_vital.navigation_id': metric.navigationId || undefined,
      'browser.web_vital.navigation_url': hasSoftNavigations ? metric.navigationURL : undefined,
    },
  };
}

/** `web-vitals` cannot be stopped, so it is started once. Otherwise each `unload()` would leave observers behind. */
function feedOf(source: IWebVitalsSource, reportSoftNavs: boolean): Feed {
  const known = feeds.get(source) ?? [];
  if (known[+reportSoftNavs]) return known[+reportSoftNavs];
  const feed: Feed = { listeners: new Callbacks(), latest: new Map() };
  known[+reportSoftNavs] = feed;
  feeds.set(source, known);
  source.subscribe(
    (metric, fields) => {
      const vital = occurrenceOf(metric, fields);
      feed.latest.set(metric.name, vital);
      for (const listener of feed.listeners.all) listener(vital);
    },
    { reportSoftNavs },
  );
  return feed;
}

function observe({
  parts,
  options: { attribution, softNavigations },
  isFirst,
  isOtelBrowser,
  emit,
}: Observation): Stop[] {
  const source = typeof attribution?.subscribe === 'function' ? attribution : plainVitals;
  if (attribution && attribution !== source)
    parts.diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      'attribution must be the export webVitalsAttribution.',
    );
  const feed = feedOf(source, !!softNavigations);
  const routes = followVitalRoutes(parts);
  const route = currentRoute(parts);

  function sendNow(vital: Vital): void {
    // A vital sums up the page's life so far.
    if (parts.consent.hasBeenDenied) return;
    const trace = routes.traceOf(vital.metric);
    if (isOtelBrowser) return emit({ ...asOtelBrowser(vital, softNavigations), trace });
    emit({ ...vital, trace, body: { ...vital.body, route: route.report && trace.name } });
  }

  function send(vital: Vital): void {
    const { report } = route;
    const isFirstRouteOpen = report && !report.traceId && !report.endTime;
    if (isFirstRouteOpen && !isHidden()) postpone(parts, TEMPLATE_WAIT_MS, () => sendNow(vital));
    else sendNow(vital);
  }

  if (isFirst) feed.latest.forEach(send);
  return [routes.stop, feed.listeners.add((vital) => attempt(parts.diagnostics.report, () => send(vital)))];
}

/** `browser.web_vital`: LCP, CLS, INP, FCP and TTFB, each when it is final or the page is hidden. */
export const webVitalInstrumentation = /* @__PURE__ */ eventInstrumentation({
  name: 'browser.web_vital',
  defaultPerMinute: 60,
  // `web-vitals` calls `at` and `findLast` in callbacks of its own, where a fault would reach the page.
  isSupported: () => hasEntryType('paint') && 'findLast' in Array.prototype,
  observe,
});
