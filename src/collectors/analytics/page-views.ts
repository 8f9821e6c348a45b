import type { INotifiedItem } from '../../core/observers/notifications.js';
import type { PluginView } from '../../core/parts.js';
import type { ICustomProperties, ITelemetryItem } from '../../core/pipeline/item.js';
import { monotonicNow } from '../../platform/clock.js';
import { hasDocument, optionalGlobal } from '../../platform/globals.js';
import { afterThisTask, attempt, ignore } from '../../platform/guard.js';
import { isServer } from '../../platform/host.js';
import { toJson } from '../../platform/json.js';
import { isoTime } from '../../platform/times.js';
import { merged, toText } from '../../platform/values.js';
import type { RequestTracker } from '../requests/types.js';
import { currentRoute } from '../routes/current-route.js';
import type { IPageViewPerformanceTelemetry, IPageViewTelemetry } from '../telemetry-types.js';
import { itemOf, trackNamed } from '../track.js';
import { afterSetUp, isPrerendering, loadTiming, sinceShown, whenLoaded, whenShown } from './load-timing.js';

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
  /** The view of the load, until it is sent. While a router reports, its adapter completes and sends it. */
  load?: ITelemetryItem;
  /** The last view. Its URL is read late, so that the next view refers to it as the app's filters left it. */
  previous?: INotifiedItem;
  /** Set by an adapter. It is asked of each view of the app's, and says whether the router's stands for it. */
  isRepeat?: (name: string | undefined, isLoad: boolean) => unknown;
  /** The address at which a view stands for the load. False once the app has moved on. */
  private loadUrl?: string | false;
  /** Each sends a view that waits for the end of its task. */
  private readonly waiting: (() => void)[] = [];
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
    if (isPrerendering()) return whenShown(parts, () => this.track(view, customProperties, trace));
    const document = optionalGlobal('document');
    const href = optionalGlobal('location')?.href;
    const isFirstLoad = !trace && !this.hasTracked;
    const isLoad = isFirstLoad || (!trace && this.loadUrl === href);
    const item = itemOf('Pageview', view, customProperties);
    const fields = item.baseData!;
    const properties = (fields.properties = merged(fields.properties));
    // Filters read a view's properties from `data` too. A copy there would escape those that scrub the original.
    item.data = Object.assign(Object.create(properties), item.data);

    if (!trace && this.isRepeat?.(fields.name, isLoad)) return;
    fields.name ??= document?.title;
    fields.uri ??= href;
    // Code for the browser has run on a server, where there is no page to describe.
    if (!view && isServer()) return void parts.sink.drop(item, 'InvalidEvent');
    fields.refUri ??=
      (!isLoad && !this.previous?.isDropped && this.previous?.baseData?.uri) ||
      (parts.consent.hasBeenDenied ? '' : document?.referrer);
    item.ext!.trace = trace ?? parts.tracing.traceOfItem();
    item.time = isoTime(Date.now());
    this.loadUrl = isLoad && href;
    this.hasTracked = true;
    parts.diagnostics.logger.resetInternalMessageCount();
    parts.plugins.get<RequestTracker>('AjaxDependencyPlugin')?.resetCount();
    if (!parts.consent.isDenied) {
      this.previous = item;
      if (setting('autoTrackPageVisitTime')) this.trackVisit(fields);
    }

    const { duration: ownDuration, ...otherProperties } = properties;
    const { name, uri, measurements } = fields;
    if (typeof ownDuration === 'number') item.data!.duration = ownDuration;
    const given = ownDuration ?? item.data!.duration ?? measurements?.duration;
    const duration = given ?? (!isLoad ? 0 : setting('overridePageViewDuration') ? sinceShown() : undefined);
    const send = (): void => {
      if (isFirstLoad && (!this.load || currentRoute(parts).report)) return;
      properties.duration = duration ?? loadTiming()?.totalMs ?? (document ? sinceShown() : 0);
      this.send(item);
    };

    if (isFirstLoad) this.load = item;
    if (given == null && !trace) this.hold(send, duration === undefined);
    else {
      this.waiting.splice(0).forEach((sendEarlier) => sendEarlier());
      send();
    }
    if (isFirstLoad && document)
      this.trackPerformance({ name, uri, properties: otherProperties, measurements }, item.data, true);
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
    this.hold(() => {
      const timing = loadTiming();
      Object.assign(item.baseData!, timing?.phases);
      if (onlyIfMeasured) {
        if (!timing?.totalMs) return;
        item.data!.duration ??= timing.totalMs;
      }
      this.send(item);
    }, true);
  }

  /** Forgets where the user has been. */
  forget(): void {
    this.visit = this.previous = undefined;
    attempt(ignore, () => optionalGlobal('sessionStorage')?.removeItem(VISIT_KEY));
  }

  /** As under the Application Insights SDK, an item that takes its timing from the page is never sent at once. */
  private hold(send: () => void, needsLoad: boolean): void {
    const { parts } = this.host;
    if (!hasDocument()) send();
    else if (needsLoad && (!loadTiming() || isPrerendering())) whenLoaded(parts, send);
    else
      this.waiting.push(
        afterSetUp(parts, () => {
          this.waiting.length = 0;
          send();
        }),
      );
  }

  /** A view is what shows that a page is alive, so it does not wait for the batch timer. */
  send(item: ITelemetryItem): void {
    const { parts } = this.host;
    if (item === this.load) this.load = undefined;
    parts.sink.track(item);
    afterThisTask(
      () => parts.plugins.channels().forEach((channel) => channel.flush?.(true)),
      parts.diagnostics.report,
    );
  }

  /** Tracks how long the previous page was visited. It may have been another document in this tab. */
  private trackVisit({ name, uri }: IPageViewTelemetry): void {
    const { parts, setting } = this.host;
    const storage =
      setting('isStorageUseDisabled') || !parts.consent.isGranted
        ? undefined
        : optionalGlobal('sessionStorage');
    const previous: Visit | undefined =
      attempt(ignore, () => JSON.parse(storage!.getItem(VISIT_KEY)!)) ?? this.visit;
    // The wall clock may have been set meanwhile, but a visit that began in this page is no older than the page.
    const longest = this.visit ? Math.ceil(monotonicNow()) : Infinity;
    const now = Date.now();
    this.visit = { pageVisitStartTime: now, pageName: name, pageUrl: parts.redaction.redact(toText(uri)) };
    attempt(ignore, () => storage?.setItem(VISIT_KEY, toJson(this.visit)));
    if (!previous) return;
    const ms = Math.min(longest, Math.max(0, now - previous.pageVisitStartTime));
    const metric = { name: 'PageVisitTime', average: ms, min: ms, max: ms, sampleCount: 1 };
    trackNamed(parts, 'Metric', metric, { PageName: previous.pageName, PageUrl: previous.pageUrl });
  }
}
