import { handleErrorWith } from 'spanlight/svelte';
import { appInsights } from '$lib/telemetry.js';

export const handleError = handleErrorWith(appInsights);
