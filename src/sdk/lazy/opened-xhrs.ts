// The SDK knows nothing of an `XMLHttpRequest` that was opened before it loaded, though the app may send, abort or
// reuse that at any time. So the recording's hooks on that class outlast the hand-over, and serve only those.

import type { Needs } from '../../core/parts.js';
import { epochOfReading } from '../../platform/clock.js';
import { ignore } from '../../platform/guard.js';
import { moveHooks, removeHooks } from '../../platform/patch.js';
import type { Happening } from './happening.js';
import type { Recording } from './recording.js';
import type { EarlyRequest } from './watch-page.js';

export function keepXhrHooks(
  recording: Recording,
  { settings, lifetime }: Needs<'settings' | 'lifetime'>,
): void {
  if (settings.read('disableAjaxTracking', 'AjaxDependencyPlugin')) return;
  const owner = { report: ignore };
  moveHooks(globalThis.XMLHttpRequest?.prototype, recording, owner);
  lifetime.onUnload(() => removeHooks(owner));
}

/** Gives a function that says whether a `request` is of an XHR that was opened before the epoch time `loadedAt`. */
export function openedBefore(loadedAt: number): (request: Partial<Happening>) => boolean {
  // Read once, since the wall clock may be set later on.
  const origin = epochOfReading(0);
  return ({ live }) => origin + ((live as EarlyRequest).start.opened ?? Infinity) < loadedAt;
}
