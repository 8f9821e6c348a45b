import {
  type MetricWithAttribution,
  onCLS,
  onFCP,
  onINP,
  onLCP,
  onTTFB,
  type ReportOpts,
} from 'web-vitals/attribution';
import { whenHidden } from './when-hidden.js';
import type { IWebVitalsSource } from './types.js';

/** The figures and names of an attribution. Its performance entries are left out: they are large, and hold nodes. */
function fieldsOf(metric: MetricWithAttribution): Record<string, unknown> {
  const attribution = metric.attribution as Record<string, unknown>;
  const target = attribution.target ?? attribution.largestShiftTarget ?? attribution.interactionTarget;
  // The conventions publish the field as `debug_taget`. Both spellings are sent, so that either finds it.
  const fields: Record<string, unknown> = { debug_taget: target, debug_target: target };
  for (const [name, value] of Object.entries(attribution)) {
    if (typeof value !== 'object') fields['attribution.' + name] = value;
  }
  return fields;
}

/** For the option `attribution`. It is an import, so that an app that does not use it does not ship it. */
export const webVitalsAttribution: IWebVitalsSource = {
  subscribe(report, options?: ReportOpts) {
    const withFields = (metric: MetricWithAttribution): void => report(metric, fieldsOf(metric));
    for (const observe of [onCLS, onFCP, onLCP, onTTFB]) observe(withFields, { ...options });
    onINP(whenHidden(withFields), { ...options, reportAllChanges: true });
  },
};
