import { handleErrorWith, traceNavigation } from 'spanlight/svelte';
import { appInsights } from '$lib/telemetry.js';

export function init() {
  traceNavigation(appInsights);
}

export const handleError = handleErrorWith(appInsights, ({ error }) => {
  console.error('The shop saw:', error.message);
  return { message: 'Sorry' };
});
