import { optionalGlobal } from './globals.js';
import { attempt, ignore, listen, type Report, type Stop, stopAll } from './guard.js';

/** The events after which no more of our code may run. */
export type ExitEvent = 'pagehide' | 'visibilitychange' | 'beforeExit';

export function isHidden(): boolean {
  return optionalGlobal('document')?.visibilityState === 'hidden';
}

/** False where there is no page. */
export function isVisible(): boolean {
  return optionalGlobal('document')?.visibilityState === 'visible';
}

let processListeners: (() => void)[] = [];
const beforeProcessExit = (): void => processListeners.forEach((listener) => listener());

/** All share one listener, because Node prints a warning for more than ten. */
function onProcessExit(listener: () => void): Stop {
  const process = optionalGlobal('process');
  if (!processListeners.length) process?.on?.('beforeExit', beforeProcessExit);
  processListeners = processListeners.concat(listener);
  return () => {
    processListeners = processListeners.filter((other) => other !== listener);
    if (!processListeners.length) process?.off?.('beforeExit', beforeProcessExit);
  };
}

/**
 * Calls `listener` when the page is left or hidden, or when Node runs out of work. It never listens for
 * `unload`, which would keep the page out of the back/forward cache.
 */
export function onExit(listener: (event: ExitEvent, mayReturn: boolean) => void, report: Report): Stop {
  const document = optionalGlobal('document');
  const stops = [
    document ? ignore : onProcessExit(() => attempt(report, () => listener('beforeExit', false))),
    listen<PageTransitionEvent>(
      globalThis,
      'pagehide',
      (event) => listener('pagehide', event.persisted),
      report,
    ),
    listen(document, 'visibilitychange', () => isHidden() && listener('visibilitychange', true), report),
  ];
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
