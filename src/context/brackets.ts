// A browser tells nobody when an `await` resumes, but its microtask queue is first in, first out. So if one
// marker is queued before some code runs and another after it, all that the code queued lies between them.
// If each marker queues itself again, the same holds for what those microtasks queue, and so on.
// A bracket is such a stretch of code and microtasks, in which one frame is in force.

import { type Bracket, flows } from './flow-state.js';
import type { Frame } from './frame.js';

/** How many generations of microtasks a bracket follows. Nothing tells it when the last one has run. */
const ROUNDS = 32;

/** Ends the synchronous part of a bracket. The microtasks that it queued keep the frame only with `follow`. */
export type CloseBracket = (follow?: boolean) => void;

function innermost(): Bracket {
  const open = flows.brackets;
  while (open[open.length - 1].isOver?.()) open.pop();
  return open[open.length - 1];
}

/** The frame that a bracket has put in force, if any. */
export function bracketedFrame(): Frame | undefined {
  return innermost().frame;
}

/** The engine's own `Promise`. zone.js replaces the global one by a class that has a queue of its own. */
export function nativePromise(): PromiseConstructor {
  return (globalThis as { __zone_symbol__Promise?: PromiseConstructor }).__zone_symbol__Promise ?? Promise;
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
  const open = flows.brackets;
  const bracket: Bracket = {};
  let isFollowed: boolean | undefined;

  const enter = (): number => {
    bracket.frame = frame;
    return open.push(bracket);
  };
  // Whatever was opened inside it ends with it, and closing that later does nothing.
  const exit = (): true => {
    while (open.lastIndexOf(bracket) > 0) open.pop();
    return true;
  };
  const close: CloseBracket = (follow) => {
    if (isFollowed !== undefined) return;
    isFollowed = useMarkers && !!follow;
    exit();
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

/** Puts `frame` in force until `isOver`, or until the enclosing bracket closes. */
export function openBracketUntil(frame: Frame, isOver: () => boolean): void {
  flows.brackets.push({ frame, isOver });
}

/** Puts `frame` in force for the rest of the enclosing bracket or, where there is none, of the rounds. */
export function switchFrame(frame: Frame, useMarkers: boolean): void {
  const owner = innermost();
  const isEnclosed = owner !== flows.brackets[0];
  if (isEnclosed || useMarkers) owner.frame = frame;
  if (useMarkers) {
    everyRound((roundsLeft) => {
      const isOver = !roundsLeft || frame.successor;
      if (isOver && !isEnclosed) owner.frame = undefined;
      else if (innermost() === owner) owner.frame = frame;
      return !isOver;
    });
  }
}
