// When parcels leave, as a state machine. It touches no browser API: `Delivery` describes the situation, and
// does what the state that comes back calls for.

export const State = {
  /** Nothing is queued. */
  Idle: 0,
  /** Parcels wait for a full batch, the interval or a flush. */
  Gathering: 1,
  /** A batch is to leave now. */
  Due: 2,
  /** A request is in flight, and the next waits for its reply. */
  Sending: 3,
  /** The last request failed, and the next waits for its turn. */
  Waiting: 4,
  /** There is no consent or no URL, or the channel is paused or switched off. */
  Blocked: 5,
  /** The page has been left. It may come back from the back/forward cache. */
  Away: 6,
  /** The channel has been unloaded. */
  Stopped: 7,
} as const;
export type State = (typeof State)[keyof typeof State];

export interface Situation {
  isInFlight: boolean;
  maySend: boolean;
  mustWait: boolean;
  hasQueued: boolean;
  /** The batch is full, its interval is over, or a flush asks for it. */
  isRipe: boolean;
}

/** Whether this page has given up what it could not send. */
export function hasEnded(state: State): boolean {
  return state === State.Away || state === State.Stopped;
}

/** Whether nothing will be sent for now, so that a flush would wait in vain. */
export function isStalled(state: State): boolean {
  return hasEnded(state) || state === State.Waiting || state === State.Blocked;
}

/** The transitions that the life of the page and of the channel cause. Nothing leads out of `Stopped`. */
export function afterPageEvent(state: State, isLeft: boolean): State {
  if (state === State.Stopped) return state;
  return isLeft ? State.Away : State.Idle;
}

/** The transitions of a running delivery, in order of precedence. */
export function nextState(state: State, situation: Situation): State {
  if (hasEnded(state)) return state;
  if (situation.isInFlight) return State.Sending;
  if (!situation.maySend) return State.Blocked;
  if (!situation.hasQueued) return State.Idle;
  if (situation.mustWait) return State.Waiting;
  return situation.isRipe ? State.Due : State.Gathering;
}

/** @local */
interface Flush {
  /** The turn of the last parcel that was there when it was called. */
  lastTurn: number;
  hasLoss?: boolean;
  done(complete: boolean): void;
}

/** The flushes that are open. Each waits only for the parcels that were there when it was called. */
export class Flushes {
  private open: Flush[] = [];

  get isEmpty(): boolean {
    return !this.open.length;
  }

  add(lastTurn: number, done: Flush['done']): void {
    this.open.push({ lastTurn, done });
  }

  noteLoss(turn: number): void {
    for (const flush of this.open) flush.hasLoss ||= turn <= flush.lastTurn;
  }

  /** Ends those whose parcels all came before `oldestHeld`, or with `mustEnd` every one. */
  settle(oldestHeld: number, mustEnd: boolean): void {
    for (const flush of this.open.splice(0)) {
      const isThrough = flush.lastTurn < oldestHeld;
      if (isThrough || mustEnd) flush.done(isThrough && !flush.hasLoss);
      else this.open.push(flush);
    }
  }
}
