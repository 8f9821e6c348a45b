import { globalObject, optionalGlobal } from './globals.js';
import { attempt, listen, type Report, type Stop } from './guard.js';

/** The events after which no more of our code may run. */
export type ExitEvent = 'pagehide' | 'visibilitychange' | 'beforeExit';

export function isHidden(): boolean {
  return optionalGlobal('document')?.visibilityState === 'hidden';
}

/**
 * Calls `listener` when the page is left or hidden, or when Node runs out of work. It never listens for
 * `unload`, which would keep the page out of the back/forward cache.
 */
export function onExit(listener: (event: ExitEvent, mayReturn: boolean) => void, report: Report): Stop {
  const document = optionalGlobal('document');
  const process = document ? undefined : optionalGlobal('process');
  const beforeExit = (): void => attempt(report, () => listener('beforeExit', false));
  process?.on?.('beforeExit', beforeExit);
  const stops = [
    listen<PageTransitionEvent>(
      globalObject(),
      'pagehide',
      (event) => listener('pagehide', event.persisted),
      report,
    ),
    listen(document, 'visibilitychange', () => isHidden() && listener('visibilitychange', true), report),
  ];
  return () => {
    process?.off?.('beforeExit', beforeExit);
    stops.forEach((stop) => stop());
  };
}

/** Calls `listener` when the page comes back from the back/forward cache. */
export function onRestore(listener: (event: PageTransitionEvent) => void, report: Report): Stop {
  return listen<PageTransitionEvent>(
    globalObject(),
    'pageshow',
    (event) => event.persisted && listener(event),
    report,
  );
}
