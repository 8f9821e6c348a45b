import { getGlobal, getInst } from '@nevware21/ts-utils';

export type Globals = typeof globalThis;

/** The global object of a page, a worker or Node. */
export function globalObject(): Globals {
  return getGlobal() as unknown as Globals;
}

/** A global that this runtime may lack, or forbid: a sandboxed frame throws on reading `sessionStorage`. */
export function optionalGlobal<K extends keyof Globals>(name: K): Globals[K] | undefined {
  try {
    return getInst<Globals[K]>(name) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Resolves `url` against the page. Undefined if it is no URL. */
export function parseUrl(url: string): URL | undefined {
  try {
    return new URL(url, optionalGlobal('document')?.baseURI ?? optionalGlobal('location')?.href);
  } catch {
    return undefined;
  }
}

export function hasDocument(): boolean {
  return !!optionalGlobal('document');
}

export function isOffline(): boolean {
  return optionalGlobal('navigator')?.onLine === false;
}
