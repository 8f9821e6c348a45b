// When parcels leave, as a state machine. It touches no browser API: `Delivery` describes the situation, and
// does what the state that comes back calls for.

export type State =
  /** Nothing is queued. */
  | 'idle'
  /** Parcels wait for a full batch, the interval or a flush. */
  | 'gathering'
  /** A batch is to leave now. */
  | 'due'
  /** A request is in flight, and the next waits for its reply. */
  | 'sending'
  /** The last request failed, and the next waits for its turn. */
  | 'waiting'
  /** There is no consent or no URL, or the channel is paused or switched off. */
  | 'blocked'
  /** The page has been left. It may come back from the back/forward cache. */
  | 'away'
  /** The channel has been unloaded. */
  | 'stopped';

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
  return state === 'away' || state === 'stopped';
}

/** Whether nothing will be sent for now, so that a flush would wait in vain. */
export function isStalled(state: State): boolean {
  return hasEnded(state) || state === 'waiting' || state === 'blocked';
}

/** The transitions that the life of the page and of the channel cause. Nothing leads out of `stopped`. */
export function afterEvent(state: State, event: 'leave' | 'restore'): State {
  if (state === 'stopped') return state;
  return event === 'leave' ? 'away' : 'idle';
}

/** The transitions of a running delivery, in order of precedence. */
export function nextState(state: State, situation: Situation): State {
  if (hasEnded(state)) return state;
  if (situation.isInFlight) return 'sending';
  if (!situation.maySend) return 'blocked';
  if (!situation.hasQueued) return 'idle';
  if (situation.mustWait) return 'waiting';
  return situation.isRipe ? 'due' : 'gathering';
}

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
