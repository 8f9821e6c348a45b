import type { IOTelAttributes, ISpanContext } from '../context/span-types.js';
import { epochNow } from '../platform/clock.js';
import type { MetricFacts } from './metric-facts.js';
import { bucketOf, Tally } from './tally.js';
import { isObservable, type Stream } from './views.js';

type Exemplar = NonNullable<MetricFacts['exemplars']>[number];

/** No key of real attributes is empty. */
const OVERFLOW_KEY = '';

/** What makes a measurement an exemplar. */
export interface Sample {
  /** All of its attributes, before any view. */
  attributes: IOTelAttributes;
  span?: ISpanContext;
}

/** One series at one collection. */
export interface Point {
  attributes: IOTelAttributes;
  /** When its period began, in epoch milliseconds. */
  since: number;
  /** The measurements of that period. */
  value: Tally;
  /** Those since the last collection, if there were any. */
  change?: Tally;
  exemplars: Exemplar[];
}

interface Series {
  attributes: IOTelAttributes;
  since: number;
  recent?: Tally;
  /** All that was collected before. */
  total?: Tally;
  /** The latest for each bucket. */
  exemplars: Exemplar[];
}

/** The series of one metric, as one reader has yet to see them. */
export class Store {
  private readonly series = new Map<string, Series>();
  private since = epochNow();

  constructor(
    readonly stream: Stream,
    readonly isCumulative: boolean,
  ) {}

  /** Says whether the series had room. If not, the value is counted in the overflow series. */
  record(key: string, attributes: IOTelAttributes, value: number, sample?: Sample): boolean {
    const { boundaries, aggregation, cardinalityLimit } = this.stream;
    const hasRoom =
      this.series.has(key) || this.series.size - Number(this.series.has(OVERFLOW_KEY)) < cardinalityLimit - 1;
    const series = hasRoom
      ? this.seriesOf(key, attributes)
      : this.seriesOf(OVERFLOW_KEY, { 'otel.metric.overflow': true });
    const bucket = bucketOf(boundaries, value);
    (series.recent ??= new Tally(aggregation === 'histogram' ? boundaries.length + 1 : 0)).add(value, bucket);
    if (sample) {
      const filtered = Object.entries(sample.attributes).filter(([name]) => !(name in attributes));
      const { traceId, spanId } = sample.span ?? {};
      series.exemplars[bucket] = {
        value,
        time: epochNow(),
        traceId,
        spanId,
        filteredAttributes: Object.fromEntries(filtered),
      };
    }
    return hasRoom;
  }

  /** Gives the points, and begins the next period. */
  collect(now: number): Point[] {
    const { type, aggregation } = this.stream;
    const hasTotals = isObservable(type) && aggregation === 'sum' && !type.endsWith('GAUGE');
    const isKept = this.isCumulative && !(isObservable(type) && aggregation === 'gauge');
    const points: Point[] = [];
    this.series.forEach((series, key) => {
      const point = hasTotals ? this.observedPoint(series) : this.measuredPoint(series);
      if (point) points.push(point);
      series.recent = undefined;
      series.exemplars = [];
      // An observed total is remembered even while it is absent, or it would be counted again on its return.
      if (!isKept && !hasTotals) this.series.delete(key);
    });
    this.since = now;
    return points;
  }

  clear(): void {
    this.series.clear();
    this.since = epochNow();
  }

  private seriesOf(key: string, attributes: IOTelAttributes): Series {
    if (!this.series.has(key)) this.series.set(key, { attributes, since: this.since, exemplars: [] });
    return this.series.get(key)!;
  }

  private measuredPoint(series: Series): Point {
    const { recent, total } = series;
    series.total = recent && total ? total.plus(recent) : (recent ?? total);
    return this.pointOf(series, series.total!, recent);
  }

  /** A callback gives running totals, so the change is a difference. A counter that fell has started again. */
  private observedPoint(series: Series): Point | undefined {
    const { recent, total } = series;
    if (!recent) return undefined;
    const wasReset = this.stream.isMonotonic && !!total && recent.sum < total.sum;
    if (wasReset) series.since = this.since;
    const change = new Tally(0);
    change.add(recent.sum - (total && !wasReset ? total.sum : 0), 0);
    series.total = recent;
    return this.pointOf(series, this.isCumulative ? recent : change, change);
  }

  private pointOf({ attributes, since, exemplars }: Series, value: Tally, change: Tally | undefined): Point {
    return {
      attributes,
      since: this.isCumulative ? since : this.since,
      value,
      change,
      exemplars: exemplars.filter(Boolean),
    };
  }
}
