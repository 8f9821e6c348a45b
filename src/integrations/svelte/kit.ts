// `spanlight/svelte` under the `svelte` export condition. That condition also makes Svelte's Vite plugin process
// the package on the server, without which nothing could resolve `$app/stores`.
import { navigating, page } from '$app/stores';
import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { hasDocument } from '../../platform/globals.js';
import { ignore } from '../../platform/guard.js';
import { followStores } from './navigation.js';

export { handleErrorWith } from './errors.js';

/** See `index.ts`, which has the public types. */
export function traceNavigation(appInsights: IAdapterHost): () => void {
  return hasDocument() ? followStores(appInsights, page, navigating) : ignore;
}
