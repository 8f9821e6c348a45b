import type { IRouteReport } from '../../collectors/routes/reports.js';
import { activeContext, bindToContext, runInContext } from '../../context/active.js';
import { ROOT_CONTEXT } from '../../context/context.js';
import { flows } from '../../context/flow-state.js';
import type { IOTelSpanOptions, SpanParent } from '../../context/span-types.js';
import type { Consent } from '../../core/config/options.js';
import { attempt, ignore } from '../../platform/guard.js';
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
  let loading: Promise<ApplicationInsights | undefined> | undefined;
  let hasFailed: boolean | undefined;
  let instance: ApplicationInsights | undefined;

  let forward: Forward = (type, args) => {
    const report = args[0] as IRouteReport;
    if (type === 'setConsent') {
      recording.answers.push((recording.answer = args[0] as Consent));
      if (args[0] === 'denied') {
        recording.forget();
        storedPages().forEach((name) => sessionStorage.removeItem(name));
      }
    } else recording.add(type, args);
    if (type === 'reportFromAdapter' && report.type === 'route') {
      recording.hasRouter = true;
      recording.page = {
        ...(report.traceId ? { traceId: report.traceId } : recording.loadTrace),
        pageName: report.name,
      };
    }
  };

  const arrive = (): Promise<ApplicationInsights | undefined> =>
    Promise.all([Promise.resolve().then(importModule), import('./hand-over.js')])
      .then(([module, successor]) => {
        forward = successor.handOver(module.default, recording);
        return (instance = module.default);
      })
      .catch((error) => {
        hasFailed = true;
        loading = undefined;
        console.warn('Spanlight could not be loaded:', error);
        return undefined;
      });
  // The SDK's own timers must not inherit the span that happens to ask for it.
  const load = (): ReturnType<typeof arrive> => runInContext(ROOT_CONTEXT, () => (loading ??= arrive()));
  const loadOnce = (): unknown => hasFailed || load();
  const recording = new Recording(loadOnce);

  const lazy = {
    load,
    flush: () => load().then((loaded) => loaded?.flush() ?? false),
    getActiveSpan: () => recording.activeSpan() ?? null,
    startSpan: (name: string, ...rest: [IOTelSpanOptions?, SpanParent?]) =>
      instance ? instance.startSpan(name, ...rest) : startEarlySpan(recording, name, ...rest),
    startActiveSpan: (name: string, ...rest: unknown[]) =>
      instance ? instance.startActiveSpan(name, ...(rest as [never])) : runInEarlySpan(recording, name, rest),
    wrapWithCorrelationContext: (callback: () => unknown) => bindToContext(activeContext(), callback),
  } as unknown as Record<string, (...args: unknown[]) => unknown>;
  for (const type of DEFERRED_METHODS.split(' '))
    lazy[type] = (...args) => attempt(ignore, () => forward(type, args));

  if ('consent' in options) lazy.setConsent(options.consent);
  if (globalThis.document) {
    // This allows the context to follow asynchronous work, until the hand-over.
    flows.users++;
    watchPage(recording, options.correlate !== false);
    if (options.storage) keepAtExit(recording);
    if (options.loadWhenIdle !== false) whenIdle(loadOnce);
  } else if (options.loadWhenIdle !== false) {
    // A server has no page to hold up.
    void Promise.resolve().then(loadOnce);
  }
  return lazy as unknown as ILazyApplicationInsights;
}
