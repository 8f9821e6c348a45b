import type { Stop } from './guard.js';

/** What registering something gives back, in either spelling of the Application Insights SDK. */
export type UnloadHook = { rm(): void } | { remove(): void };

export function removeHook(hook: UnloadHook): void {
  if ('rm' in hook) hook.rm();
  else hook.remove();
}

/** Callbacks in order of arrival. Adding or removing one during a loop over `all` does not disturb it. */
export class Callbacks<T> {
  all: readonly T[] = [];

  add(callback: T): Stop {
    let isListed = true;
    this.all = this.all.concat([callback]);
    return () => {
      const position = isListed ? this.all.indexOf(callback) : -1;
      isListed = false;
      this.all = this.all.filter((_, index) => index !== position);
    };
  }

  /** Empties the list and gives what was in it. */
  take(): readonly T[] {
    const { all } = this;
    this.all = [];
    return all;
  }
}
