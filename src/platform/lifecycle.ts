import { onProcessExit } from '#server-only';
import { optionalGlobal } from './globals.js';
import { listen, type Report, type Stop, stopAll } from './guard.js';

/** The events after which no more of our code may run. */
export type ExitEvent = 'pagehide' | 'visibilitychange' | 'beforeExit';

export function isHidden(): boolean {
  return optionalGlobal('document')?.visibilityState === 'hidden';
}

/** False where there is no page. */
export function isVisible(): boolean {
  return optionalGlobal('document')?.visibilityState === 'visible';
}

/**
 * Calls `listener` when the page is left or hidden, or when Node runs out of work. It never listens for
 * `unload`, which would keep the page out of the back/forward cache.
 */
export function onExit(listener: (event: ExitEvent, mayReturn: boolean) => void, report: Report): Stop {
  const document = optionalGlobal('document');
  const stops = [
    listen<PageTransitionEvent>(
      globalThis,
      'pagehide',
      (event) => listener('pagehide', event.persisted),
      report,
    ),
    listen(document, 'visibilitychange', () => isHidden() && listener('visibilitychange', true), report),
  ];
  if (onProcessExit && !document) stops.push(onProcessExit(() => listener('beforeExit', false), report));
  return stopAll(stops);
}

/** Calls `listener` when the page comes back from the back/forward cache. */
export function onRestore(listener: (event: PageTransitionEvent) => void, report: Report): Stop {
  return listen<PageTransitionEvent>(
    globalThis,
    'pageshow',
    (event) => event.persisted && listener(event),
    report,
  );
}
