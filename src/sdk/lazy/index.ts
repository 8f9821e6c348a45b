export { loadLazily } from './load-lazily.js';
export type { ILazyApplicationInsights, ILazyOptions, ILazySpan } from './types.js';
