import { hasDocument, optionalGlobal } from './globals.js';

/** A `client` serves one user, as a page does, but has no DOM. React Native is one. */
export type HostKind = 'page' | 'worker' | 'client' | 'server';

/**
 * The kind of host that this code runs in. Every default that depends on it asks here.
 *
 * No single global tells. Deno may have `window`, `location` and `importScripts`, workerd looks like a service
 * worker without a `location`, and servers are given a `window` to please libraries.
 */
export function hostKind(): HostKind {
  if (hasDocument()) return 'page';
  if ('Deno' in globalThis) return 'server';
  if ('importScripts' in globalThis && optionalGlobal('location')) return 'worker';
  return optionalGlobal('window') && optionalGlobal('XMLHttpRequest') ? 'client' : 'server';
}

/** A server works for many users at once, so it has no user, session or trace of its own. */
export function isServer(): boolean {
  return hostKind() === 'server';
}

/** Whether a browser's rules apply: there is an origin, and requests to others are subject to CORS. */
export function isBrowser(): boolean {
  const kind = hostKind();
  return kind === 'page' || kind === 'worker';
}
