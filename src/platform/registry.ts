/**
 * What all bundled copies of Spanlight on a page share. A change that an earlier copy could not follow needs
 * a new version in the symbol's name.
 *
 * @wire
 */
export interface Registry {
  /** The bytes of the keepalive requests in flight. */
  keepaliveBytes: number;
  /** Each says how many bytes of errors one destination wants to send at exit. */
  exitNeeds: (() => number)[];
  /** Every key that a destination has stored under, and whether one is using it now. */
  storageKeys: Record<string, boolean>;
}

const NAME = 'spanlight.registry.1';

/** The page's registry, which the first copy to ask for it makes. */
export function registry(): Registry {
  const key = globalThis.Symbol?.for?.(NAME) ?? NAME;
  return ((globalThis as unknown as Record<PropertyKey, Registry | undefined>)[key] ??= {
    keepaliveBytes: 0,
    exitNeeds: [],
    storageKeys: {},
  });
}
