import { browser } from '$app/environment';
import { appInsights } from '$lib/telemetry.js';

export function load({ params }) {
  if (browser) appInsights.trackEvent({ name: `step ${params.id} loads` });
  return params;
}
