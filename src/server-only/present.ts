// What `#server-only` gives on Node, Bun, Deno and edge runtimes. Each name is also in absent.ts and import.d.ts.
export { connectFromEnvironment, fillFromEnvironment } from './config.js';
export { otlpFromEnvironment } from './otlp.js';
export { postThroughRedirects } from './redirects.js';
export { resourceFromEnvironment } from './resource.js';
export { flushAtProcessExit, onProcessExit } from './process-exit.js';
