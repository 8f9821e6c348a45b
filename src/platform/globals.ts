type Globals = typeof globalThis;

/** A global that this runtime may lack, or forbid: a sandboxed frame throws on reading `sessionStorage`. */
export function optionalGlobal<K extends keyof Globals>(name: K): Globals[K] | undefined {
  try {
    return globalThis[name] ?? undefined;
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
