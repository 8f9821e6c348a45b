import type { PluginView } from '../../core/parts.js';
import type { ICustomProperties, ITelemetryItem } from '../../core/pipeline/item.js';
import { monotonicNow } from '../../platform/clock.js';
import { optionalGlobal } from '../../platform/globals.js';
import { attempt, ignore } from '../../platform/guard.js';
import { afterThisTask } from '../../platform/timers.js';
import { merged, toText } from '../../platform/values.js';
import type { RequestTracker } from '../requests/types.js';
import type { IPageViewPerformanceTelemetry, IPageViewTelemetry } from '../telemetry-types.js';
import { itemOf, trackNamed } from '../track.js';
import { loadTiming, whenLoaded } from './load-timing.js';

/** The key and format of the Application Insights SDK, so that a visit that spans the switch is counted. */
const VISIT_KEY = 'prevPageVisitData';

interface Visit {
  pageVisitStartTime: number;
  pageName?: string;
  pageUrl?: string;
}

/** Tracks page views with the timing that belongs to each: the load's for the first, never for a route. */
export class PageViews {
  hasTracked = false;
  /** The address at which a view stands for the load. Null once the app has moved on. */
  private loadUrl?: string | null;
  private previousUri?: string;
  private visit?: Visit;

  constructor(
    private readonly host: PluginView<
      'diagnostics' | 'lifetime' | 'consent' | 'tracing' | 'redaction' | 'plugins' | 'sink'
    >,
  ) {}

  /** `trace` is given for a view that is not the page's load: the trace in which it began. */
  track(
    view: IPageViewTelemetry | undefined,
    customProperties?: ICustomProperties,
    trace?: ICustomProperties,
  ): void {
    const { parts, setting } = this.host;
    const { consent } = parts;
    const document = optionalGlobal('document');
    const href = optionalGlobal('location')?.href;
    const isFirst = this.loadUrl === undefined;
    const isLoad = !trace && (isFirst || this.loadUrl === href);
    const item = itemOf('Pageview', view, customProperties);
    const fields = item.baseData!;
    const properties = (fields.properties = merged(fields.properties));

    fields.name ??= document?.title;
    fields.uri ??= href;
    fields.refUri ??= (!isLoad && this.previousUri) || (consent.hasBeenDenied ? '' : document?.referrer);
    item.ext!.trace = trace ?? parts.tracing.traceOfItem();
    item.time = new Date().toISOString();
    this.loadUrl = isLoad ? href : null;
    if (!consent.isDenied) this.previousUri = fields.uri;
    this.hasTracked = true;
    parts.diagnostics.logger.resetInternalMessageCount();
    parts.plugins.get<RequestTracker>('AjaxDependencyPlugin')?.resetCount();
    if (setting('autoTrackPageVisitTime') && !consent.isDenied)
      this.trackVisit({
        pageVisitStartTime: Date.now(),
        pageName: fields.name,
        pageUrl: parts.redaction.redact(toText(fields.uri)),
      });

    const given = properties.duration ?? item.data!.duration ?? fields.measurements?.duration;
    if (typeof properties.duration === 'number') item.data!.duration = properties.duration;
    const duration =
      given ?? (!isLoad ? 0 : setting('overridePageViewDuration') ? monotonicNow() : undefined);
    const send = (): void => {
      properties.duration = duration ?? loadTiming()?.totalMs ?? (document ? monotonicNow() : 0);
      this.send(item);
    };
    const performance = {
      name: fields.name,
      uri: fields.uri,
      properties: merged(properties),
      measurements: fields.measurements,
    };
    delete performance.properties.duration;

    if (duration === undefined) whenLoaded(parts, send);
    else send();
    if (isFirst && isLoad && document) this.trackPerformance(performance, item.data, true);
  }

  /** With `onlyIfMeasured`, nothing is tracked for a page that is left before it has loaded. */
  trackPerformance(
    given: IPageViewPerformanceTelemetry,
    customProperties?: ICustomProperties,
    onlyIfMeasured?: boolean,
  ): void {
    const { parts } = this.host;
    const item = itemOf('PageviewPerformance', given, customProperties);
    item.ext!.trace = parts.tracing.traceOfItem();
    whenLoaded(parts, () => {
      const timing = loadTiming();
      Object.assign(item.baseData!, timing?.phases);
      if (onlyIfMeasured && timing) item.data!.duration ??= timing.totalMs;
      if (timing || !onlyIfMeasured) this.send(item);
    });
  }

  /** Forgets where the user has been. */
  forget(): void {
    this.visit = this.previousUri = undefined;
    attempt(ignore, () => optionalGlobal('sessionStorage')?.removeItem(VISIT_KEY));
  }

  /** A view is what shows that a page is alive, so it does not wait for the batch timer. */
  private send(item: ITelemetryItem): void {
    const { parts } = this.host;
    parts.sink.track(item);
    afterThisTask(
      () => parts.plugins.channels().forEach((channel) => channel.flush?.(true)),
      parts.diagnostics.report,
    );
  }

  /** Tracks how long the previous page was visited. It may have been another document in this tab. */
  private trackVisit(next: Visit): void {
    const { parts, setting } = this.host;
    const storage =
      setting('isStorageUseDisabled') || !parts.consent.isGranted
        ? undefined
        : optionalGlobal('sessionStorage');
    const previous: Visit | undefined =
      attempt(ignore, () => JSON.parse(storage!.getItem(VISIT_KEY)!)) ?? this.visit;
    this.visit = next;
    attempt(ignore, () => storage?.setItem(VISIT_KEY, JSON.stringify(next)));
    if (!previous) return;
    const ms = Math.max(0, next.pageVisitStartTime - previous.pageVisitStartTime);
    const metric = { name: 'PageVisitTime', average: ms, min: ms, max: ms, sampleCount: 1 };
    trackNamed(parts, 'Metric', metric, { PageName: previous.pageName, PageUrl: previous.pageUrl });
  }
}
