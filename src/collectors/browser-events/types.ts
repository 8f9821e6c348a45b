import type { Metric, ReportOpts } from 'web-vitals';

/** Where web vitals come from. `webVitalsAttribution` is one. */
export interface IWebVitalsSource {
  /** Has `report` called with each vital, and with any further fields for its event. It is called once a page, and once more if soft navigations are asked for. */
  subscribe(report: (metric: Metric, fields?: Record<string, unknown>) => void): void;
  /** @internal */
  subscribe(report: (metric: Metric, fields?: Record<string, unknown>) => void, options?: ReportOpts): void;
}

/** What the instrumentations of the browser events take. */
export interface IEventOptions {
  /**
   * `'otel-browser'` gives the names and attributes of `@opentelemetry/browser-instrumentation`. Without it,
   * events follow OpenTelemetry's older draft.
   */
  conventions?: 'otel-browser';
  /** The most events of one kind in a minute. Each kind has a default of its own. */
  maxEventsPerMinute?: number;
  /** Pass `webVitalsAttribution` to learn which element and which phase is behind each vital. */
  attribution?: IWebVitalsSource;
  /** Measures the vitals anew for each navigation within the page, in browsers that detect soft navigations. */
  softNavigations?: boolean;
}

/** Every event is on unless it is set to false. */
export interface IBrowserEventsOptions extends IEventOptions {
  pageView?: boolean;
  pageNavigationTiming?: boolean;
  resourceTiming?: boolean;
  userAction?: boolean;
  webVital?: boolean;
  longAnimationFrame?: boolean;
  /** `session.start` and `session.end`, which only `conventions: 'otel-browser'` has. */
  session?: boolean;
}
