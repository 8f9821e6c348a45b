const LIMITS = {
  records: 20_000,
  'resources, scopes and metrics': 60_000,
  'span events and links': 200_000,
  // What records share is repeated in the entry of each.
  'characters of resources and names, counted for each record': 40_000_000,
};

/** Refuses a whole request for its size. */
export class TooLarge extends Error {}

/** What one OTLP request may still hold. Each part is taken from it before that part is read. */
export class Allowance {
  private readonly left = { ...LIMITS };

  take(what: keyof typeof LIMITS, count: number): void {
    if ((this.left[what] -= count) < 0)
      throw new TooLarge(`A request may hold at most ${LIMITS[what]} ${what}`);
  }

  groups<T>(list: T[]): T[] {
    this.take('resources, scopes and metrics', list.length);
    return list;
  }

  records<T>(list: T[]): T[] {
    this.take('records', list.length);
    return list;
  }

  copies(count: number, size: number): void {
    this.take('characters of resources and names, counted for each record', count * size);
  }
}
