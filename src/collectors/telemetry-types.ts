import type { SeverityLevel } from '../core/enums.js';
import type { ICustomProperties, Loose } from '../core/pipeline/item.js';

/** What every `track*` call takes beside its own fields. */
export interface IPartC {
  /** The app's own values. */
  properties?: ICustomProperties;
  /** The app's own numbers. */
  measurements?: { [key: string]: number };
  /** Sends this one item to another resource. */
  iKey?: string;
}

/** The argument of `trackEvent`. */
export interface IEventTelemetry extends IPartC {
  name: string;
}

/** The argument of `trackTrace`. */
export interface ITraceTelemetry extends IPartC {
  message: string;
  severityLevel?: SeverityLevel | number;
}

/** The argument of `trackMetric`. For a single value, give only `name` and `average`. */
export interface IMetricTelemetry extends IPartC {
  name: string;
  /** The value, or the mean of `sampleCount` values. */
  average: number;
  /** How many values the item sums up. */
  sampleCount?: number;
  min?: number;
  max?: number;
  stdDev?: number;
}

/** The argument of `trackException`. */
export interface IExceptionTelemetry extends IPartC {
  id?: string;
  /** Any thrown value. */
  exception?: Loose;
  /** The older name of `exception`. */
  error?: Loose;
  severityLevel?: SeverityLevel | number;
}

/** An uncaught error, as `window.onerror` describes it. */
export interface IAutoExceptionTelemetry {
  message: string;
  url: string;
  lineNumber: number;
  columnNumber: number;
  error: Loose;
  evt?: Event | string;
  errorSrc?: string;
  typeName?: string;
  stackDetails?: unknown;
}

/** The argument of `trackPageView`. */
export interface IPageViewTelemetry extends IPartC {
  /** The document's title by default. */
  name?: string;
  /** The page's address. */
  uri?: string;
  /** The address of the page before it. */
  refUri?: string;
  pageType?: string;
  isLoggedIn?: boolean;
  startTime?: Date;
  /** `duration`, in milliseconds, replaces the measured load time. */
  properties?: { duration?: number; [key: string]: Loose };
}

/** Durations are `hh:mm:ss.fff`. Those that the browser has measured replace the given ones. */
export interface IPageViewPerformanceTelemetry extends IPartC {
  name?: string;
  /** The page's address. */
  uri?: string;
  perfTotal?: string;
  duration?: string;
  networkConnect?: string;
  sentRequest?: string;
  receivedResponse?: string;
  domProcessing?: string;
}

/** The argument of `trackDependencyData`. */
export interface IDependencyTelemetry extends IPartC {
  /** Identifies this one call. */
  id: string;
  /** The status of the answer, or 0 if there is none. */
  responseCode: number;
  name?: string;
  /** A URL, whose host is sent, or any other name for what was called. */
  target?: string;
  /** The kind of call, such as `SQL`. */
  type?: string;
  /** The command or the URL. */
  data?: string;
  /** Milliseconds. */
  duration?: number;
  success?: boolean;
  startTime?: Date;
  correlationContext?: string;
}
