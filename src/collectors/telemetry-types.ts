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
  /** What happened. Up to 512 characters are sent. */
  name: string;
}

/** The argument of `trackTrace`. */
export interface ITraceTelemetry extends IPartC {
  /** Up to 32,768 characters are sent. */
  message: string;
  /** From `Verbose` (0) to `Critical` (4). */
  severityLevel?: SeverityLevel | number;
}

/** The argument of `trackMetric`. For a single value, give only `name` and `average`. */
export interface IMetricTelemetry extends IPartC {
  name: string;
  /** The value, or the mean of `sampleCount` values. */
  average: number;
  /** How many values the item sums up. */
  sampleCount?: number;
  /** The smallest of those values. */
  min?: number;
  /** The largest of them. */
  max?: number;
  /** Their standard deviation. */
  stdDev?: number;
}

/** The argument of `trackException`. */
export interface IExceptionTelemetry extends IPartC {
  /** Sent as the property `id`. */
  id?: string;
  /** Any thrown value. */
  exception?: Loose;
  /** The older name of `exception`. */
  error?: Loose;
  /** From `Verbose` (0) to `Critical` (4). */
  severityLevel?: SeverityLevel | number;
}

/** An uncaught error, as `window.onerror` describes it. */
export interface IAutoExceptionTelemetry {
  message: string;
  /** The script in which it was thrown. */
  url: string;
  lineNumber: number;
  columnNumber: number;
  /** The thrown value. */
  error: Loose;
  /** The event that reported it. */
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
  /** Sent as a property. */
  pageType?: string;
  /** Sent as a property. */
  isLoggedIn?: boolean;
  /** The time of the item. The present by default. */
  startTime?: Date;
  /** `duration`, in milliseconds, replaces the measured load time. */
  properties?: { duration?: number; [key: string]: Loose };
}

/** Durations are `hh:mm:ss.fff`. Those that the browser has measured replace the given ones. */
export interface IPageViewPerformanceTelemetry extends IPartC {
  name?: string;
  /** The page's address. */
  uri?: string;
  /** From the start of the navigation to the end of the load. */
  perfTotal?: string;
  duration?: string;
  /** Until the connection was made. */
  networkConnect?: string;
  /** From the request to the first byte of the answer. */
  sentRequest?: string;
  /** From that byte to the last. */
  receivedResponse?: string;
  /** From the last byte to the end of the load. */
  domProcessing?: string;
}

/** The argument of `trackDependencyData`. */
export interface IDependencyTelemetry extends IPartC {
  /** Identifies this one call. */
  id: string;
  /** The status of the answer, or 0 if there is none. */
  responseCode: number;
  /** What groups such calls, as `GET /api/cart`. */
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
  /** When the call began. */
  startTime?: Date;
  /** The application id of what was called, which is added to the target. */
  correlationContext?: string;
}
