import { isEcho } from '../../collectors/routes/echoes.js';
import type { AdapterReport } from '../../collectors/routes/reports.js';
import type { IAutoExceptionTelemetry, IPageViewTelemetry } from '../../collectors/telemetry-types.js';
import { itemOf } from '../../collectors/track.js';
import { runInContext } from '../../context/active.js';
import { contextWithSpan } from '../../context/active-span.js';
import { ROOT_CONTEXT } from '../../context/context.js';
import type { Options } from '../../core/config/options.js';
import { SeverityLevel } from '../../core/enums.js';
import type { Parts } from '../../core/parts.js';
import type { ICustomProperties, ITelemetryItem } from '../../core/pipeline/item.js';
import { recordings } from '../../errors/exception.js';
import { epochNow } from '../../platform/clock.js';
import { attempt } from '../../platform/guard.js';
import type { ApplicationInsights } from '../application-insights.js';
import { backdated } from './backdated.js';
import { type Happening, type Ids, SPAN_METHODS } from './happening.js';
import { RequestReplay } from './replay-requests.js';
import { SpanReplay } from './replay-spans.js';
import type { EarlyRequest } from './watch-page.js';

type Methods = Record<string, ((...args: unknown[]) => void) | undefined>;

const isRouteReport = ({ type, args }: Happening): boolean =>
  type === 'reportFromAdapter' && (args[0] as AdapterReport | undefined)?.type === 'route';

/** What the SDK's own listeners would have passed on. The event's class names an error that has none of its own. */
function uncaughtOf({ type, args, url }: Happening): Partial<IAutoExceptionTelemetry> {
  const [error, message, filename, lineNumber, columnNumber] = args;
  const rejection = { reason: error, promise: Promise.resolve() };
  return (
    type === 'uncaught'
      ? { message, url: filename || url, lineNumber, columnNumber, error, evt: new ErrorEvent('error') }
      : { url, evt: new PromiseRejectionEvent('unhandledrejection', rejection) }
  ) as Partial<IAutoExceptionTelemetry>;
}

/** Takes the happenings of one page through an instance, each with its own time, trace and parent. */
export class Replay {
  private readonly parts: Parts;
  private readonly spans: SpanReplay;
  private readonly requests: RequestReplay;
  /** When each `startTrackEvent` and `startTrackPage` that is still running began. */
  private readonly stopwatches = new Map<string, number>();
  /** Who was signed in on an earlier page. */
  private user: unknown[] = [];
  private happenings: Happening[] = [];

  /** An earlier page must leave this page's user, route and load as they are. */
  constructor(
    private readonly instance: ApplicationInsights,
    private readonly isEarlierPage: boolean,
  ) {
    this.parts = instance.core.parts;
    this.spans = new SpanReplay(instance);
    this.requests = new RequestReplay(this.parts);
    if (!isEarlierPage) this.parts.consent.onDeny(() => this.stopwatches.clear());
  }

  run(happenings: Happening[]): void {
    const { tracing } = this.parts;
    const { traceId, spanId, pageName } = tracing.pageTrace();
    this.happenings = happenings;
    for (const happening of happenings) {
      Object.assign(tracing.pageTrace(), happening.page, { spanId: happening.page.spanId ?? '' });
      this.during(happening, () => this.under(happening.parent, () => this.play(happening)));
    }
    if (this.isEarlierPage && happenings.length) {
      const last = happenings[happenings.length - 1];
      this.during(last, () => this.requests.abortAll(last.time));
      this.during(last, () => this.spans.endAll(last.time));
      Object.assign(tracing.pageTrace(), { traceId, spanId, pageName });
    }
    this.happenings = [];
  }

  /** Calls a method of the instance. A stopwatch that was started early is stopped here, where its start is known. */
  call(type: string, args: unknown[], time = epochNow(), title = globalThis.document?.title): void {
    const kind = /^stopTrack(Event|Page)$/.exec(type)?.[1];
    const name = (args[0] ?? title) as string;
    const began = kind && this.stopwatches.get(kind + name);
    if (!began) return (this.instance as unknown as Methods)[type]?.(...args);

    this.stopwatches.delete(kind + name);
    const [given, measurements] = args.slice(kind === 'Page' ? 2 : 1) as ICustomProperties[];
    const properties: ICustomProperties = { ...given, duration: String(Math.round(time - began)) };
    if (kind === 'Event') this.instance.trackEvent({ name, properties, measurements });
    else this.trackView({ name, uri: (args[1] as string) ?? location.href, properties, measurements });
  }

  /** Has the SDK track a request that is being sent now, and says whether it does. */
  adoptRequest({ parent, live }: Partial<Happening>): boolean {
    return this.under(parent, () => this.requests.adopt(live as EarlyRequest));
  }

  private under<T>(parent: Ids | undefined, action: () => T): T {
    return runInContext(contextWithSpan(this.instance, this.spans.spanOf(parent), ROOT_CONTEXT), action);
  }

  private play(happening: Happening): void {
    const { type, args, time, title, url } = happening;
    if (type === 'span') this.spans.start(happening);
    else if (SPAN_METHODS.includes(type)) this.spans.call(happening);
    else if (type === 'request') this.requests.start(happening);
    else if (type === 'response') this.requests.finish(happening);
    else if (type.startsWith('uncaught')) this.playUncaught(happening);
    else if (type === 'reportFromAdapter') this.playReport(args[0] as AdapterReport, time);
    else if (type === 'route') this.playRoute(happening);
    else if (type === 'trackPageView') this.playView(happening);
    else if (type.startsWith('startTrack'))
      this.stopwatches.set(type.slice('startTrack'.length) + (args[0] ?? title), time);
    else if (type === 'stopTrackPage')
      this.call(type, [args[0], args[1] ?? url, ...args.slice(2)], time, title);
    else if (!this.isEarlierPage || /^(track|stopTrack)/.test(type)) this.call(type, args, time, title);
    else if (type.includes('User')) this.user = args;
  }

  private during(happening: Happening, action: () => void): void {
    attempt(this.parts.diagnostics.report, () =>
      backdated(this.parts, happening.time, action, (item) => this.stamp(item, happening)),
    );
  }

  private stamp(item: ITelemetryItem, { time, args, type }: Happening): void {
    if (item.isSpanEvent && !(type === 'recordException' && args[1])) item.baseData!.startTime = time;
    if (this.isEarlierPage) {
      (item.ext ??= {}).user = { authId: this.user[0] };
      item.tags ??= [];
      item.tags['ai.user.accountId'] ??= this.user[1] ?? '';
    }
  }

  private setting(key: keyof Options): unknown {
    return this.parts.settings.read(key, 'ApplicationInsightsAnalytics');
  }

  private playUncaught(happening: Happening): void {
    const [error, message] = happening.args;
    const isRejection = happening.type === 'uncaughtRejection';
    const isWanted = isRejection
      ? this.setting('enableUnhandledPromiseRejectionTracking') &&
        !this.setting('autoUnhandledPromiseInstrumented')
      : !this.setting('autoExceptionInstrumented');
    if (!isWanted || this.setting('disableExceptionTracking')) return;
    // An event of the app's own that is named `error` has no message.
    if (!isRejection && message == null) return;
    if (!isEcho(this, error, false, happening.time)) this.call('_onerror', [uncaughtOf(happening)]);
  }

  private playRoute(happening: Happening): void {
    if (!this.setting('enableAutoRouteTracking')) return;
    // Routers set the title after the address, so it is the one that the page had when it moved on.
    const later = this.happenings.slice(this.happenings.indexOf(happening) + 1);
    const name = later.find(({ type }) => /^(route|leave)$/.test(type))?.title ?? document.title;
    const refUri = this.parts.consent.hasBeenDenied ? '' : (happening.args[0] as string);
    this.trackView({ name, uri: happening.url, refUri });
  }

  private playView(happening: Happening): void {
    const [given, properties] = happening.args as [IPageViewTelemetry?, ICustomProperties?];
    // On a server there was no page, and the SDK knows what to make of that.
    if (!happening.url) return this.call('trackPageView', happening.args);
    const hasRouter = this.happenings.some(isRouteReport);
    const view = { uri: happening.url, startTime: new Date(happening.time), ...given };
    const first = this.happenings.find(({ type }) => type === 'trackPageView')!;
    // The SDK decides whether a router's view stands for this one, and gives the first the timing of the load.
    if (!this.isEarlierPage && hasRouter) this.call('trackPageView', [view, properties]);
    else if (!this.isEarlierPage && happening.url === first.url)
      this.call('trackPageView', [{ name: happening.title, ...view }, properties]);
    else if (
      given?.name ||
      !this.happenings.some((one) => isRouteReport(one) && 'endTime' in Object(one.args[0]))
    )
      this.trackView({ name: happening.title, ...view }, properties);
  }

  /** Whether a framework's error and an uncaught one are the same depends on when they happened, not on now. */
  private playReport(report: AdapterReport, time: number): void {
    if (report.type === 'error' && isEcho(this, report.error, true, time)) return;
    if (this.isEarlierPage) this.playStoredReport(report, time);
    else this.call('reportFromAdapter', [report]);
  }

  /** A report has lost its code in storage, and what that would have tracked is tracked here. */
  private playStoredReport(report: AdapterReport, time: number): void {
    if (report.type === 'error') {
      const { error: exception, properties } = report;
      if (recordings.get(exception as object)?.escaped) return;
      this.call('trackException', [{ exception, properties, severityLevel: SeverityLevel.Error }]);
    } else if (report.type === 'route' && report.endTime !== undefined) {
      const properties = { duration: report.endTime - report.startTime };
      const startTime = new Date(time - properties.duration);
      this.trackView({ name: report.name, uri: report.url, startTime, properties });
    }
  }

  /** A view that is not this page's load. */
  private trackView(view: IPageViewTelemetry, properties?: ICustomProperties): void {
    this.parts.sink.track(
      itemOf('Pageview', { ...view, properties: { duration: 0, ...view.properties } }, properties),
    );
  }
}
