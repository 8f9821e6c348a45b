import { attempt, ignore } from '../../platform/guard.js';
import { type Happening, STORAGE_PREFIX } from './happening.js';
import type { Recording } from './recording.js';

/** Five such pages take a fifth of the usual quota. */
const MAX_PAGE_LENGTH = 200000;
const MAX_PAGES = 5;

export function storedPages(): string[] {
  return Object.keys(sessionStorage).filter((name) => name.startsWith(STORAGE_PREFIX));
}

function lineOf(happening: Happening): string {
  const seen = new Set<unknown>();
  return JSON.stringify(
    { ...happening, live: undefined },
    function (this: Record<string, unknown>, key, value) {
      // The `toJSON` of an error may hold a whole request, headers and all.
      const given = this[key];
      if (given instanceof Object && seen.has(given)) return undefined;
      seen.add(given);
      if (typeof given === 'bigint') return String(given);
      // Prototype.js gives arrays a `toJSON` that makes text of them.
      if (Array.isArray(given)) return given;
      return given instanceof Error
        ? { name: given.name, message: given.message, stack: given.stack, cause: given.cause }
        : value;
    },
  );
}

/** Leaves a copy of the recording for the next page in the tab, one line of JSON for each happening. */
export function keepAtExit(recording: Recording): void {
  const name = STORAGE_PREFIX + Date.now();
  let isStored: boolean | undefined;
  // Firefox connects a page to its storage on first use, and may no longer do so at exit.
  if (recording.answer === 'granted') attempt(ignore, storedPages);

  const onLeave = (): void => {
    if (!recording.happenings.length || recording.answer !== 'granted' || storedPages().length >= MAX_PAGES)
      return;
    recording.add('leave', []);
    let text = '';
    for (const happening of recording.happenings) {
      const line = attempt(ignore, () => lineOf(happening) + '\n') ?? '';
      if ((text + line).length <= MAX_PAGE_LENGTH) text += line;
    }
    sessionStorage.setItem(name, text);
    isStored = true;
  };
  // Back from the back/forward cache, memory owns the recording again, unless another page has sent it.
  const onReturn = (): void => {
    if (!isStored) return;
    isStored = false;
    if (!sessionStorage.getItem(name)) recording.forget();
    sessionStorage.removeItem(name);
  };
  recording.listen('pagehide', onLeave);
  recording.listen('pageshow', onReturn);
}
