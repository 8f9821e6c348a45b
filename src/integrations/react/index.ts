export { ErrorBoundary, type IErrorBoundaryProps } from './error-boundary.js';
export { type IReactErrorHandlers, reactErrorHandlers } from './error-handlers.js';
export { type IReactRouter, traceRouter } from './trace-router.js';
