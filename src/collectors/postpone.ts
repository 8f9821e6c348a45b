import type { Core } from '../core/core.js';
import { SendRequestReason } from '../core/enums.js';
import type { Stop } from '../platform/guard.js';
import { onExit } from '../platform/lifecycle.js';
import { startTimer } from '../platform/timers.js';

/**
 * For an item that waits for more data. `finish` runs once: when the result is called, after `limitMs`,
 * or when the page or the SDK is about to go, so that waiting never loses the item.
 */
export function postpone(core: Core, limitMs: number, finish: () => void): () => void {
  const now = (): void => {
    if (!stops.length) return;
    stops.splice(0).forEach((stop) => stop());
    finish();
  };
  const stops: Stop[] = [
    startTimer(now, limitMs, core.report),
    onExit(now, core.report),
    core.onFlush((reason) => (reason === SendRequestReason.SdkUnload ? now() : undefined)),
  ];
  return now;
}
