import { optionalGlobal } from '../../platform/globals.js';
import { ignore, type Stop } from '../../platform/guard.js';

// The owner of stored copies holds a Web Lock in its name, which the browser lets go of if the page crashes or
// is discarded. The page must let go of it itself when it is left, or it could not enter the back/forward cache.

const PREFIX = 'spanlight:offline:';

/** Shows other pages that `owner` is alive until the result is called. `onSettled` hears when they can see it. */
export function announce(owner: string, onSettled: (error?: unknown) => void = ignore): Stop {
  const locks = optionalGlobal('navigator')?.locks;
  let stop: Stop = ignore;
  const stopped = new Promise<void>((resolve) => (stop = resolve));
  const hold = (): Promise<void> => {
    onSettled();
    return stopped;
  };
  if (locks) locks.request(PREFIX + owner, hold).catch(onSettled);
  else onSettled();
  return stop;
}

/** The owners that are alive. Undefined where there are no Web Locks, as on pages without HTTPS. */
export function livingOwners(): Promise<string[] | undefined> {
  const query = (): Promise<LockManagerSnapshot> | undefined => optionalGlobal('navigator')?.locks?.query();
  // On a busy machine, Chromium's first answer to a new tab can lack a lock that its opener has asked for.
  return Promise.resolve(query())
    .then(query)
    .then((state) => state?.held!.concat(state.pending ?? []).map(({ name }) => name!.slice(PREFIX.length)));
}
