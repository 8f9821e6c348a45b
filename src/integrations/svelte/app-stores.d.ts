/** SvelteKit makes these modules for each app, so no package has their types. */
declare module '$app/stores' {
  export const page: import('./navigation.js').Store<import('./navigation.js').Target>;
  export const navigating: import('./navigation.js').Store<import('./navigation.js').Navigation | null>;
}

declare module '$app/paths' {
  export const base: string;
}
