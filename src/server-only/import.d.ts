// `imports` in package.json points this name at present.ts or absent.ts, by export condition.
declare module '#server-only' {
  type Present = typeof import('./present.js');
  export const connectFromEnvironment: Present['connectFromEnvironment'] | undefined;
  export const fillFromEnvironment: Present['fillFromEnvironment'] | undefined;
  export const flushAtProcessExit: Present['flushAtProcessExit'] | undefined;
  export const onProcessExit: Present['onProcessExit'] | undefined;
  export const otlpFromEnvironment: Present['otlpFromEnvironment'] | undefined;
  export const postThroughRedirects: Present['postThroughRedirects'] | undefined;
  export const resourceFromEnvironment: Present['resourceFromEnvironment'] | undefined;
}
