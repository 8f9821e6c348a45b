import { listen, type Stop, stopAll } from '../../platform/guard.js';
import type { HookOwner } from '../../platform/hooking.js';
import { addHook } from '../../platform/patch.js';

/**
 * Calls `listener` right after each change of the address, with the Navigation API's word for it if that is known.
 * Only a `push` counts if the URL stays. The result takes off the event listeners, and the hooks are the owner's.
 */
export function watchHistory(listener: (kind?: string) => void, owner: HookOwner): Stop {
  const { history, navigation } = globalThis as { history?: History; navigation?: EventTarget };
  let url = location.href;
  const notice = (kind?: string): void => {
    if (url === location.href && kind !== 'push') return;
    url = location.href;
    listener(kind);
  };
  for (const kind of ['push', 'replace']) {
    const method = `${kind}State`;
    addHook(
      // A method of our own on `history` would hide a wrapper that is put on the prototype later.
      history &&
        (Object.prototype.hasOwnProperty.call(history, method) ? history : Object.getPrototypeOf(history)),
      method,
      () => {
        const before = url;
        // The Navigation API may have told of this call already.
        return () => void (url === before && notice(kind));
      },
      owner,
    );
  }
  const onEvent = (event: Event & { navigationType?: string }): unknown =>
    url !== location.href && notice(event.navigationType);
  return stopAll([
    listen(globalThis, 'popstate', onEvent, owner.report),
    listen(globalThis, 'hashchange', onEvent, owner.report),
    listen(navigation, 'currententrychange', onEvent, owner.report),
  ]);
}
