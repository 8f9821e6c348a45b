// The contract between scripts that a bundler has stamped and the SDK. Turbopack and Sentry use the same global.

/** The global in which each script stores its debug ID, under the text of a stack that it made. */
export const DEBUG_IDS_GLOBAL = '_debugIds';

/** The property of an error that gives the debug ID of each script in its stack, as JSON of URL to ID. */
export const DEBUG_IDS_PROPERTY = 'error.debug_ids';

/** A script is the same whatever its query is, and redaction may have changed that. */
export function scriptOf(url: string): string {
  return url.replace(/[?#][^]*/, '');
}
