// `spanlight/svelte` under the `svelte` export condition. That condition also makes Svelte's Vite plugin process
// the package on the server, without which nothing could resolve `$app/stores`.
import * as paths from '$app/paths';
import { navigating, page } from '$app/stores';
import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { hasDocument } from '../../platform/globals.js';
import { ignore } from '../../platform/guard.js';
import { read } from '../../platform/values.js';
import { followStores, type Match } from './navigation.js';

export { handleErrorWith } from './errors.js';

/** See `index.ts`, which has the public types. */
export function traceNavigation(appInsights: IAdapterHost): () => void {
  // A bundler would warn of `paths.match` under a SvelteKit that lacks it.
  const match = read(paths, 'match') as Match | undefined;
  return hasDocument() ? followStores(appInsights, page, navigating, match) : ignore;
}
