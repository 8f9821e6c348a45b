import { ignore, type Stop } from '../../platform/guard.js';
import { patchMethod } from '../../platform/patch.js';

/** SvelteKit needs about five turns of the microtask queue to match a route, unless it must wait for a request. */
const MATCHING_TURNS = 16;

export interface RedirectWatch {
  /** Whether a navigation that is announced now continues the watched one. */
  isRedirecting(): boolean;
  stop: Stop;
}

/**
 * SvelteKit announces the redirect of a `goto` exactly as it does a second `goto` that overtakes it. The one sign is
 * that just before, it resolves the redirect's location against `url`, the first one's target, which makes text of
 * that object. It also does so as it starts a `load`, and a `goto` at that moment is the `load`'s own redirect.
 */
export function watchForRedirect(url: URL | undefined): RedirectWatch {
  let recentUses = 0;
  let isWatching = false;
  // The server is asked for data at once, which says nothing about a `goto` that was called in the same task.
  void Promise.resolve().then(() => (isWatching = true));

  async function noteUse(): Promise<void> {
    recentUses++;
    for (let turn = 0; turn < MATCHING_TURNS; turn++) await Promise.resolve();
    recentUses--;
  }

  return {
    isRedirecting: () => recentUses > 0,
    // The app gets `url` too, as `page.url`, so nothing is put on the object itself.
    stop: patchMethod(
      URL.prototype,
      'toString',
      (_, self) => void (self === url && isWatching && noteUse()),
      ignore,
    ),
  };
}
