import { SendRequestReason } from '../core/enums.js';
import type { Needs } from '../core/parts.js';
import type { Stop } from '../platform/guard.js';
import { onExit } from '../platform/lifecycle.js';
import { startTimer } from '../platform/timers.js';

export type Postponing = Needs<'diagnostics' | 'lifetime' | 'consent'>;

/**
 * For an item that waits for more data. `finish` runs once: when the result is called, after `limitMs`,
 * or when the page or the SDK is about to go, so that waiting never loses the item. Nothing waits through
 * a denial of consent, so under one `finish` runs before this returns. `stops` end whatever else the
 * caller has started for the wait.
 */
export function postpone(
  { diagnostics, lifetime, consent }: Postponing,
  limitMs: number,
  finish: () => void,
  ...stops: Stop[]
): () => void {
  const now = (): void => {
    if (!stops.length) return;
    stops.splice(0).forEach((stop) => stop());
    finish();
  };
  stops.push(
    startTimer(now, limitMs, diagnostics.report),
    onExit(now, diagnostics.report),
    lifetime.onFlush((reason) => (reason === SendRequestReason.SdkUnload ? now() : undefined)),
  );
  if (consent.isDenied) now();
  else stops.push(consent.onDeny(now));
  return now;
}
