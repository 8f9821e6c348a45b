export { traceHandler } from './trace-handler.js';
export { renderTraceMeta } from './trace-meta.js';
export { traceErrors, traceRequests } from './trace-requests.js';
export type { INodeRequest, INodeResponse, IServerHost, IServerOptions } from './types.js';
