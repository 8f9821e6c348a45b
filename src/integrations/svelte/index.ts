// `spanlight/svelte` where SvelteKit's modules cannot be imported, as in plain Node. An app gets `kit.ts`.
import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { hasDocument } from '../../platform/globals.js';
import { ignore } from '../../platform/guard.js';

export { handleErrorWith, type IHandleErrorInput } from './errors.js';

/**
 * Gives each of SvelteKit's navigations a view and a trace, until the result is called. Call it last in
 * the `init` hook of `hooks.client.js`. On a server it does nothing.
 */
export const traceNavigation: (appInsights: IAdapterHost) => () => void = () => {
  if (hasDocument())
    console.warn(
      'Spanlight: traceNavigation needs SvelteKit, but this build lacks the "svelte" export condition.',
    );
  return ignore;
};
