declare const SPANLIGHT_VERSION: string;

/** The package's version, filled in by the build. */
export const VERSION: string = SPANLIGHT_VERSION;
