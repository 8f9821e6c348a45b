import type { Needs } from '../core/parts.js';
import { optionalGlobal } from '../platform/globals.js';
import { listen, type Stop, stopAll } from '../platform/guard.js';
import { patchMethod } from '../platform/patch.js';

export interface RouteChange {
  cause: 'pushState' | 'replaceState' | 'popstate';
  url: string;
  /** Empty if consent was denied while the page was there. */
  previousUrl: string;
}

/** Calls `listener` right after each navigation within the document. Only `pushState` counts if the URL stays. */
export function onRouteChange(
  { diagnostics: { report }, consent }: Needs<'diagnostics' | 'consent'>,
  listener: (change: RouteChange) => void,
): Stop {
  let url = location.href;
  let arrival = consent.mark();
  const notice = (cause: RouteChange['cause']): void => {
    if (url === location.href && cause !== 'pushState') return;
    const previousUrl = consent.holdsSince(arrival) ? url : '';
    url = location.href;
    arrival = consent.mark();
    listener({ cause, url, previousUrl });
  };
  const stops = (['pushState', 'replaceState'] as const)
    .map((method) => patchMethod(optionalGlobal('history'), method, () => () => notice(method), report))
    .concat(listen(globalThis, 'popstate', () => notice('popstate'), report));
  return stopAll(stops);
}
