/** SvelteKit makes this module for each app, so no package has its types. */
declare module '$app/stores' {
  export const page: import('./navigation.js').Store<import('./navigation.js').Target>;
  export const navigating: import('./navigation.js').Store<import('./navigation.js').Navigation | null>;
}
