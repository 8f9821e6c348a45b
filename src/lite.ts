export * from './sdk/common-exports.js';
export { ApplicationInsights } from './sdk/lite.js';
