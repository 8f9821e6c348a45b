import { optionalGlobal } from '../../platform/globals.js';
import { ignore, type Stop } from '../../platform/guard.js';

// A page holds a Web Lock in its name for as long as it lives. The browser lets go of it if the page crashes.

const PREFIX = 'spanlight:offline:';

/** Settles once other tabs can see that `owner` is alive, with the function that ends that. */
export function announce(owner: string): Promise<Stop> {
  const locks = optionalGlobal('navigator')?.locks;
  if (!locks) return Promise.resolve(ignore);
  return new Promise((resolve, reject) => {
    locks.request(PREFIX + owner, () => new Promise<void>((release) => resolve(release))).catch(reject);
  });
}

/** The owners that are alive. Undefined where there are no Web Locks, as on pages without HTTPS. */
export async function livingOwners(): Promise<Set<string> | undefined> {
  const state = await optionalGlobal('navigator')?.locks?.query();
  return state && new Set(state.held?.map(({ name }) => name!.slice(PREFIX.length)));
}
