/** All that any aggregation needs to know of some measurements. */
export class Tally {
  count = 0;
  sum = 0;
  min = Infinity;
  max = -Infinity;
  last = 0;
  /** The count of each bucket, for a histogram. */
  readonly counts: number[];
  /** The sum of squared distances from the mean, kept as Welford does so that large values do not drown it. */
  private spread = 0;

  constructor(buckets: number) {
    this.counts = new Array<number>(buckets).fill(0);
  }

  /** Of the measurements given to `add`. */
  get standardDeviation(): number {
    return Math.sqrt(Math.max(this.spread, 0) / this.count);
  }

  add(value: number, bucket: number): void {
    const meanBefore = this.count ? this.sum / this.count : value;
    this.count++;
    this.sum += value;
    this.spread += (value - meanBefore) * (value - this.sum / this.count);
    this.min = Math.min(this.min, value);
    this.max = Math.max(this.max, value);
    this.last = value;
    if (this.counts.length) this.counts[bucket]++;
  }

  /** A new tally of these measurements and the later ones. */
  plus(later: Tally): Tally {
    const both = new Tally(this.counts.length);
    both.count = this.count + later.count;
    both.sum = this.sum + later.sum;
    both.min = Math.min(this.min, later.min);
    both.max = Math.max(this.max, later.max);
    both.last = later.last;
    this.counts.forEach((count, bucket) => (both.counts[bucket] = count + later.counts[bucket]));
    return both;
  }
}

/** The bucket of `value`. A bucket includes its upper bound. */
export function bucketOf(boundaries: number[], value: number): number {
  let low = 0;
  let high = boundaries.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (value > boundaries[middle]) low = middle + 1;
    else high = middle;
  }
  return low;
}
