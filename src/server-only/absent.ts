// What `#server-only` gives in a browser, whose bundle so carries none of this folder.
export const connectFromEnvironment = undefined;
export const fillFromEnvironment = undefined;
export const otlpFromEnvironment = undefined;
export const postThroughRedirects = undefined;
export const resourceFromEnvironment = undefined;
export const flushAtProcessExit = undefined;
export const onProcessExit = undefined;
