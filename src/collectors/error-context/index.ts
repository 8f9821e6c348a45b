export { addDebugIds } from './debug-ids.js';
export { ErrorContextPlugin } from './plugin.js';
export type { IBreadcrumb, IErrorContextOptions, ILeadUpOptions } from './types.js';
