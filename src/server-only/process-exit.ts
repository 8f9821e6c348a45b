import { optionalGlobal } from '../platform/globals.js';
import { afterThisTask, attempt, ignore, type Report, type Stop } from '../platform/guard.js';

/** A process that has run out of work stays for this many failed requests. */
const ATTEMPTS_AT_EXIT = 3;

/** @local */
interface Flushable {
  readonly outbox: { readonly held: number; readonly backoff: { readonly failures: number } };
  flush(done: () => void): void;
}

let listeners: (() => void)[] = [];
const beforeExit = (): void => listeners.forEach((listener) => listener());

/** Calls `action` when Node runs out of work. All share one listener, because Node warns of more than ten. */
export function onProcessExit(action: () => void, report: Report): Stop {
  const process = optionalGlobal('process');
  const listener = (): void => attempt(report, action);
  if (!listeners.length) process?.on?.('beforeExit', beforeExit);
  listeners = listeners.concat(listener);
  return () => {
    listeners = listeners.filter((other) => other !== listener);
    if (!listeners.length) process?.off?.('beforeExit', beforeExit);
  };
}

export function flushAtProcessExit(deliveries: Flushable[], report: Report): void {
  // Other listeners of this event may track a last time.
  afterThisTask(() => {
    for (const delivery of deliveries) {
      const { held, backoff } = delivery.outbox;
      if (held && backoff.failures < ATTEMPTS_AT_EXIT) delivery.flush(ignore);
    }
  }, report);
}
