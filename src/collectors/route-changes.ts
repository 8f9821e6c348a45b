import { optionalGlobal } from '../platform/globals.js';
import { listen, type Report, type Stop, stopAll } from '../platform/guard.js';
import { patchMethod } from '../platform/patch.js';

export interface RouteChange {
  cause: 'pushState' | 'replaceState' | 'popstate';
  url: string;
  previousUrl: string;
}

/** Calls `listener` right after each navigation within the document. Only `pushState` counts if the URL stays. */
export function onRouteChange(listener: (change: RouteChange) => void, report: Report): Stop {
  let url = location.href;
  const notice = (cause: RouteChange['cause']): void => {
    const previousUrl = url;
    url = location.href;
    if (url !== previousUrl || cause === 'pushState') listener({ cause, url, previousUrl });
  };
  const stops = (['pushState', 'replaceState'] as const)
    .map((method) => patchMethod(optionalGlobal('history'), method, () => () => notice(method), report))
    .concat(listen(globalThis, 'popstate', () => notice('popstate'), report));
  return stopAll(stops);
}
