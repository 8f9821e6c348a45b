import type { IOTelSpanOptions, ISpanContext, ISpanWriter, SpanParent } from '../../context/span-types.js';
import type { Consent } from '../../core/config/options.js';
import type { ApplicationInsights } from '../application-insights.js';

export interface ILazyOptions {
  /**
   * Lets what was recorded be kept in `sessionStorage` if the page is left before the SDK arrives, for the next
   * page in the tab to send. It is stored before the app's filters have seen it. False by default.
   */
  storage?: boolean;
  /** The user's answer so far, as if `setConsent` had been called with it. */
  consent?: Consent;
  /** False leaves `traceparent` off requests to the page's own origin until the SDK arrives. */
  correlate?: boolean;
  /** False waits for an error, a flush, a full buffer or `load()`. */
  loadWhenIdle?: boolean;
}

/** A span that may have begun before the SDK arrived. */
export interface ILazySpan extends ISpanWriter {
  spanContext(): ISpanContext;
}

/** The methods that give no answer, and so can wait for the SDK. */
export type DeferredMethod =
  | 'trackEvent'
  | 'trackTrace'
  | 'trackMetric'
  | 'trackException'
  | 'trackPageView'
  | 'trackDependencyData'
  | 'startTrackEvent'
  | 'stopTrackEvent'
  | 'startTrackPage'
  | 'stopTrackPage'
  | 'setAuthenticatedUserContext'
  | 'clearAuthenticatedUserContext'
  | 'setConsent'
  | 'reportFromAdapter';

/** The everyday API of an instance. It works before the SDK has arrived, and goes on working afterwards. */
export interface ILazyApplicationInsights extends Pick<
  ApplicationInsights,
  DeferredMethod | 'wrapWithCorrelationContext'
> {
  /** Starts a span without making it active. The caller ends it. */
  startSpan(name: string, options?: IOTelSpanOptions, parent?: SpanParent): ILazySpan;
  /** Runs `callback` with a new active span, which ends when the callback returns or its promise settles. */
  startActiveSpan<T>(name: string, callback: (span: ILazySpan) => T): T;
  startActiveSpan<T>(
    name: string,
    options: IOTelSpanOptions | undefined,
    callback: (span: ILazySpan) => T,
  ): T;
  getActiveSpan(): ILazySpan | null;
  /** Loads the SDK, then sends all that is held. It never rejects. */
  flush(): Promise<boolean>;
  /** Loads the SDK now. It gives the instance, or undefined if that failed, and never rejects. */
  load(): Promise<ApplicationInsights | undefined>;
}
