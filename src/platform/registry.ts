/**
 * What all bundled copies of Spanlight on a page share. A change that an earlier copy could not follow needs
 * a new version in the symbol's name.
 *
 * @wire
 */
export interface Registry {
  /** The bytes of the keepalive requests in flight. */
  keepaliveBytes: number;
  /** One for each destination of each loaded instance. */
  neighbours: Neighbour[];
  /** Every key that a destination has stored under, and whether one is using it now. */
  storageKeys: Record<string, boolean>;
}

/**
 * What the delivery to one destination offers the others on its page.
 *
 * @wire
 */
export interface Neighbour {
  /** The room that its queued errors would take at exit. */
  errorBytes(): number;
  /** Has it look in its store again, since parcels may have been left there. */
  searchStore(): void;
}

const NAME = 'spanlight.registry.1';

/** The page's registry, which the first copy to ask for it makes. */
export function registry(): Registry {
  const key = globalThis.Symbol?.for?.(NAME) ?? NAME;
  return ((globalThis as unknown as Record<PropertyKey, Registry | undefined>)[key] ??= {
    keepaliveBytes: 0,
    neighbours: [],
    storageKeys: {},
  });
}
