import type { IRouteReport } from '../../collectors/routes/reports.js';
import { activeContext, allowAsyncContext, bindToContext, runInContext } from '../../context/active.js';
import { ROOT_CONTEXT } from '../../context/context.js';
import type { IOTelSpanOptions, SpanParent } from '../../context/span-types.js';
import type { Consent } from '../../core/config/options.js';
import { attempt, ignore, type Stop, stopAll } from '../../platform/guard.js';
import type { ApplicationInsights } from '../application-insights.js';
import { runInEarlySpan, startEarlySpan } from './early-span.js';
import type { Forward } from './hand-over.js';
import { keepAtExit, storedPages } from './keep.js';
import { Recording } from './recording.js';
import type { ILazyApplicationInsights, ILazyOptions } from './types.js';
import { watchPage } from './watch-page.js';

const DEFERRED_METHODS =
  'trackEvent trackTrace trackMetric trackException trackPageView trackDependencyData startTrackEvent stopTrackEvent startTrackPage stopTrackPage setAuthenticatedUserContext clearAuthenticatedUserContext setConsent reportFromAdapter';

/** A page that is never idle, or never finishes loading, gets the SDK after this long. */
const LONGEST_WAIT_MS = 5000;

function whenIdle(action: () => void): void {
  const ask = (): unknown => (globalThis.requestIdleCallback ?? setTimeout)(action);
  if (document.readyState === 'complete') ask();
  else addEventListener('load', ask);
  setTimeout(action, LONGEST_WAIT_MS);
}

/**
 * Gives the everyday API at once, and loads the SDK when the page is idle, at the first error, or when asked.
 * `importModule` gives a module whose default export is a loaded `ApplicationInsights`. What happens until then is
 * recorded, and passes the module's initializers, redaction and consent when it arrives.
 */
export function loadLazily(
  importModule: () => Promise<{ default: ApplicationInsights }>,
  options: ILazyOptions = {},
): ILazyApplicationInsights {
  const isPage = !!globalThis.document;
  /** The answers that the user has given, in order. */
  const answers: Consent[] = [];
  let loading: Promise<ApplicationInsights | undefined> | undefined;
  let hasFailed = false;
  let hasRouter = false;
  let instance: ApplicationInsights | undefined;
  let stops: Stop[] = [];

  let forward: Forward = record;
  const loadOnce = (): void => void (hasFailed || load());
  const recording = new Recording(loadOnce);

  function record(type: string, args: unknown[]): void {
    const report = args[0] as IRouteReport;
    if (type === 'setConsent') {
      answers.push(args[0] as Consent);
      recording.isDenied = args[0] === 'denied';
      if (!recording.isDenied) return;
      recording.forget();
      return storedPages().forEach((name) => sessionStorage.removeItem(name));
    }
    recording.add(type, args);
    if (type === 'reportFromAdapter' && report.type === 'route') {
      hasRouter = true;
      recording.enterRoute(report.name, report.traceId);
    }
  }

  async function arrive(): Promise<ApplicationInsights | undefined> {
    try {
      const [module, { handOver }] = await Promise.all([
        Promise.resolve().then(importModule),
        import('./hand-over.js'),
      ]);
      forward = handOver(module.default, recording, answers, stopAll(stops));
      return (instance = module.default);
    } catch (error) {
      hasFailed = true;
      loading = undefined;
      console.warn('Spanlight could not be loaded:', error);
      return undefined;
    }
  }

  // The SDK's own timers must not inherit the span that happens to ask for it.
  const load = (): ReturnType<typeof arrive> => runInContext(ROOT_CONTEXT, () => (loading ??= arrive()));

  const lazy = {
    load,
    flush: () => load().then((loaded) => loaded?.flush() ?? false),
    getActiveSpan: () => recording.activeSpan() ?? null,
    startSpan: (name: string, spanOptions?: IOTelSpanOptions, parent?: SpanParent) =>
      instance?.startSpan(name, spanOptions, parent) ?? startEarlySpan(recording, name, spanOptions, parent),
    startActiveSpan: (name: string, ...rest: unknown[]) =>
      instance ? instance.startActiveSpan(name, ...(rest as [never])) : runInEarlySpan(recording, name, rest),
    wrapWithCorrelationContext: (callback: () => unknown) => bindToContext(activeContext(), callback),
  } as Record<string, unknown>;
  for (const type of DEFERRED_METHODS.split(' '))
    lazy[type] = (...args: unknown[]) => attempt(ignore, () => forward(type, args));

  if ('consent' in options) attempt(ignore, () => forward('setConsent', [options.consent]));
  if (isPage) {
    const mayStore = (): boolean =>
      !!options.storage && (!answers.length || answers[answers.length - 1] === 'granted');
    stops = [
      allowAsyncContext() ?? ignore,
      ...watchPage(recording, options.correlate !== false, () => hasRouter),
      ...keepAtExit(recording, mayStore),
    ];
    if (options.loadWhenIdle !== false) whenIdle(loadOnce);
  } else if (options.loadWhenIdle !== false) {
    // A server has no page to hold up.
    void Promise.resolve().then(loadOnce);
  }
  return lazy as unknown as ILazyApplicationInsights;
}
