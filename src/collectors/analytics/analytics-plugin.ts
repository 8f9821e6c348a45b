import type { AppInsightsCore } from '../../core/app-insights-core.js';
import type { IConfiguration } from '../../core/config/types.js';
import type { ICookieMgr } from '../../core/cookies.js';
import { DiagnosticCode } from '../../core/enums.js';
import type { ConsentMark } from '../../core/pipeline/consent.js';
import { installWhile } from '../../core/plugins/instrumentation.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { Plugin } from '../../core/plugins/plugin.js';
import type { TelemetryInitializerFunction } from '../../core/pipeline/initializers.js';
import { recordings } from '../../errors/exception.js';
import { monotonicNow } from '../../platform/clock.js';
import { hasDocument, optionalGlobal } from '../../platform/globals.js';
import { attempt } from '../../platform/guard.js';
import { onRestore } from '../../platform/lifecycle.js';
import { merged } from '../../platform/values.js';
import type {
  IAutoExceptionTelemetry,
  IEventTelemetry,
  IExceptionTelemetry,
  IMetricTelemetry,
  IPageViewPerformanceTelemetry,
  IPageViewTelemetry,
  ITraceTelemetry,
} from '../telemetry-types.js';
import { currentRoute } from '../routes/current-route.js';
import { isEcho } from '../routes/echoes.js';
import type { LentInstance } from '../routes/instance.js';
import type { AdapterReport } from '../routes/reports.js';
import { trackNamed } from '../track.js';
import { errorInstrumentation, rejectionInstrumentation, trackException, trackUncaught } from './errors.js';
import { beginPageTrace, routeInstrumentation, trackRestore } from './navigation.js';
import { PageViews } from './page-views.js';

const DEFAULTS = {
  disableExceptionTracking: false,
  enableUnhandledPromiseRejectionTracking: false,
  enableAutoRouteTracking: false,
  autoTrackPageVisitTime: false,
};

type Measurements = Record<string, number>;

/** The `track*` methods, and the automatic collection of page views and errors. Official plugins call it. */
export class AnalyticsPlugin extends Plugin<typeof DEFAULTS> {
  readonly identifier = 'ApplicationInsightsAnalytics';
  readonly priority = 180;
  private readonly views = new PageViews(this);
  /** When each running `startTrackEvent` and `startTrackPage` began. */
  private readonly stopwatches = new Map<string, { began: number; mark: ConsentMark }>();

  constructor() {
    super(DEFAULTS);
  }

  /** The live config of the instance. */
  get config(): IConfiguration {
    return this.core?.config;
  }

  /** Tracks a custom event. */
  trackEvent(event: IEventTelemetry, customProperties?: ICustomProperties): void {
    trackNamed(this.parts, 'Event', event, customProperties);
  }

  /** Tracks a log message. */
  trackTrace(trace: ITraceTelemetry, customProperties?: ICustomProperties): void {
    trackNamed(this.parts, 'Message', trace, customProperties);
  }

  /** Tracks one value, or a summary of `sampleCount` values. */
  trackMetric(metric: IMetricTelemetry, customProperties?: ICustomProperties): void {
    trackNamed(this.parts, 'Metric', metric, customProperties);
  }

  /** Tracks any thrown value, with its stack and its causes. */
  trackException(exception: IExceptionTelemetry, customProperties?: ICustomProperties): void {
    attempt(this.parts.diagnostics.report, () => trackException(this.parts, exception, customProperties));
  }

  /** Tracks an uncaught error that the app's own `window.onerror` has seen. */
  _onerror(details: IAutoExceptionTelemetry): void {
    attempt(this.parts.diagnostics.report, () => trackUncaught(this.parts, details));
  }

  /** Tracks a page view. */
  trackPageView(view?: IPageViewTelemetry, customProperties?: ICustomProperties): void {
    attempt(this.parts.diagnostics.report, () => this.views.track(view, customProperties));
  }

  /** Tracks the phases of the page's load. The first page view does this by itself. */
  trackPageViewPerformance(
    timing: IPageViewPerformanceTelemetry,
    customProperties?: ICustomProperties,
  ): void {
    attempt(this.parts.diagnostics.report, () => this.views.trackPerformance(timing, customProperties));
  }

  /** @internal */
  takeReport(report: AdapterReport): void {
    const { parts, views } = this;
    attempt(parts.diagnostics.report, () => {
      if (parts.lifetime.isUnloaded) return;
      const lent: LentInstance = {
        parts,
        views,
        route: currentRoute(parts),
        beginPageTrace,
        trackException,
        isEcho,
        recordings,
      };
      report.applyTo(lent as never, report as never);
    });
  }

  /** Starts timing an event, which `stopTrackEvent` tracks under the same name. */
  startTrackEvent(name?: string): void {
    this.startStopwatch('Event', name);
  }

  /** Tracks the event that `startTrackEvent` began, with its duration. */
  stopTrackEvent(name: string, properties?: ICustomProperties, measurements?: Measurements): void {
    this.stopStopwatch('Event', name, (duration) =>
      this.trackEvent({ name, properties: merged(properties, { duration }), measurements }),
    );
  }

  /** Starts timing a page view. The name is the document's title by default. */
  startTrackPage(name = optionalGlobal('document')?.title): void {
    this.startStopwatch('Page', name);
  }

  /** Tracks the page view that `startTrackPage` began. */
  stopTrackPage(
    name = optionalGlobal('document')?.title,
    uri?: string,
    properties?: ICustomProperties,
    measurements?: Measurements,
  ): void {
    this.stopStopwatch('Page', name, (duration) =>
      this.views.track(
        { name, uri, properties: merged(properties, { duration }), measurements },
        undefined,
        this.parts.tracing.traceOfItem(),
      ),
    );
  }

  /** The initializer sees each item before it is sent. Returning false drops the item. */
  addTelemetryInitializer(initializer: TelemetryInitializerFunction): { remove(): void } {
    return this.core.addTelemetryInitializer(initializer);
  }

  /** The object through which the SDK reads and writes cookies. */
  getCookieMgr(): ICookieMgr {
    return (this.core as AppInsightsCore).getCookieMgr();
  }

  /** @internal */
  protected override start(): void {
    const { core, setting, views } = this;
    this.parts.consent.onDeny(() => views.forget());
    if (!hasDocument()) return;
    this.untilTeardown(
      installWhile(
        core,
        errorInstrumentation,
        () => !setting('disableExceptionTracking') && !setting('autoExceptionInstrumented'),
      ),
      installWhile(
        core,
        rejectionInstrumentation,
        () =>
          setting('enableUnhandledPromiseRejectionTracking') &&
          !setting('disableExceptionTracking') &&
          !setting('autoUnhandledPromiseInstrumented'),
      ),
      installWhile(core, routeInstrumentation(views), () => setting('enableAutoRouteTracking')),
      onRestore(() => {
        if (setting('enableBackForwardTracking') ?? (views.hasTracked || setting('enableAutoRouteTracking')))
          trackRestore(this.parts, views);
      }, this.parts.diagnostics.report),
    );
  }

  private startStopwatch(kind: 'Event' | 'Page', name: string | undefined): void {
    attempt(this.parts.diagnostics.report, () =>
      this.stopwatches.set(kind + name, { began: monotonicNow(), mark: this.parts.consent.mark() }),
    );
  }

  /** Gives `track` the milliseconds as text, which is how the `duration` property is sent. */
  private stopStopwatch(
    kind: 'Event' | 'Page',
    name: string | undefined,
    track: (duration: string) => void,
  ): void {
    attempt(this.parts.diagnostics.report, () => {
      const stopwatch = this.stopwatches.get(kind + name);
      this.stopwatches.delete(kind + name);
      if (!stopwatch) {
        this.parts.diagnostics.warn(
          DiagnosticCode.InvalidArgument,
          `stopTrack${kind}("${name}") has no startTrack${kind}, and is ignored.`,
        );
      } else if (this.parts.consent.holdsSince(stopwatch.mark)) {
        track(String(Math.round(monotonicNow() - stopwatch.began)));
      }
    });
  }
}
