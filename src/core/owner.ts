import type { Core } from './core.js';

/** An `ApplicationInsights` instance, or a core. */
export type CoreOwner = Core | { readonly core: Core };

export function coreOf(owner: CoreOwner): Core {
  return 'core' in owner ? owner.core : owner;
}
