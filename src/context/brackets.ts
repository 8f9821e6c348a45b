// A browser tells nobody when an `await` resumes, but its microtask queue is first in, first out. So if one
// marker is queued before some code runs and another after it, all that the code queued lies between them.
// If each marker queues itself again, the same holds for what those microtasks queue, and so on.

import type { Frame } from './frame.js';

/** How many generations of microtasks a bracket follows. Nothing tells it when the last one has run. */
const ROUNDS = 32;

/** Ends the synchronous part of a bracket. The microtasks that it queued keep the frame only with `follow`. */
export type CloseBracket = (follow?: boolean) => void;

/** The frame that the markers have put in force, if any. */
export let bracketedFrame: Frame | undefined;
/** Identifies the innermost bracket around the running code. */
let innermost: unknown;

/** The engine's own `Promise`. zone.js replaces the global one by a class that has a queue of its own. */
export function nativePromise(): PromiseConstructor {
  return (globalThis as { __zone_symbol__Promise?: PromiseConstructor }).__zone_symbol__Promise ?? Promise;
}

/** An engine without promises has no microtasks to follow. */
function hasMicrotasks(): boolean {
  return !!globalThis.Promise;
}

/** Runs `marker` once a round, for as long as it returns true. Fake timers replace `queueMicrotask`. */
function everyRound(marker: (roundsLeft: number) => unknown): void {
  const settled: Promise<void> & { __zone_symbol__then?: Promise<void>['then'] } = nativePromise().resolve();
  const then = settled.__zone_symbol__then ?? settled.then;
  let roundsLeft = ROUNDS;
  const run = (): unknown => marker(--roundsLeft) && roundsLeft && void then.call(settled, run);
  void then.call(settled, run);
}

/** Puts `frame` in force until the result is called. Without `useMarkers`, nothing is queued. */
export function openBracket(frame: Frame, useMarkers: boolean): CloseBracket {
  useMarkers &&= hasMicrotasks();
  let outerFrame: Frame | undefined;
  let outerBracket: unknown;
  let isFollowed: boolean | undefined;

  const enter = (): true => {
    outerFrame = bracketedFrame;
    outerBracket = innermost;
    bracketedFrame = frame;
    innermost = enter;
    return true;
  };
  const exit = (): true => {
    bracketedFrame = outerFrame;
    innermost = outerBracket;
    return true;
  };
  const close: CloseBracket = (follow) => {
    if (isFollowed !== undefined) return;
    isFollowed = useMarkers && !!follow;
    if (innermost === enter) exit();
    if (isFollowed) everyRound(exit);
  };

  if (useMarkers) {
    everyRound(() => {
      // A module that throws after a top-level `await` has no way to close its bracket.
      close();
      return isFollowed && enter();
    });
  }
  enter();
  return close;
}

/** Puts `frame` in force for the rest of the enclosing bracket or, where there is none, of the rounds. */
export function switchFrame(frame: Frame, useMarkers: boolean): void {
  const owner = innermost;
  useMarkers &&= hasMicrotasks();
  if (owner || useMarkers) bracketedFrame = frame;
  if (useMarkers) {
    everyRound((roundsLeft) => {
      const isOver = !roundsLeft || frame.successor;
      if (innermost === owner) bracketedFrame = isOver && !owner ? undefined : frame;
      return !isOver;
    });
  }
}
