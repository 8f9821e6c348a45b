import { listen, type Report, type Stop, stopAll } from '../../platform/guard.js';
import { patchMethod } from '../../platform/patch.js';

export type Cause = 'pushState' | 'replaceState' | 'popstate';

/** Calls `listener` right after each change of the address. Only `pushState` counts if the URL stays. */
export function watchHistory(listener: (cause: Cause) => void, report: Report): Stop {
  const { history, navigation } = globalThis as { history?: History; navigation?: EventTarget };
  let url = location.href;
  const notice = (cause: Cause): void => {
    if (url === location.href && cause !== 'pushState') return;
    url = location.href;
    listener(cause);
  };
  const patches = (['pushState', 'replaceState'] as const).map((method) =>
    patchMethod(
      // A method of our own on `history` would hide a wrapper that is put on the prototype later.
      history && (Object.hasOwnProperty.call(history, method) ? history : Object.getPrototypeOf(history)),
      method,
      () => {
        const before = url;
        // The Navigation API may have told of this call already.
        return () => void (url === before && notice(method));
      },
      report,
    ),
  );
  return stopAll([
    ...patches,
    listen(globalThis, 'popstate', () => notice('popstate'), report),
    listen(globalThis, 'hashchange', () => notice('popstate'), report),
    listen<Event & { navigationType?: string }>(
      navigation,
      'currententrychange',
      ({ navigationType: type }) =>
        url !== location.href && notice(type === 'push' || type === 'replace' ? `${type}State` : 'popstate'),
      report,
    ),
  ]);
}
