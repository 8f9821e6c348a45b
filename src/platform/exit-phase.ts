import { afterThisTask, type Report, type Stop, stopAll } from './guard.js';
import { type ExitEvent, onExit, onRestore } from './lifecycle.js';
import { Alarm } from './timers.js';

/** Follows a page's way out. Exit listeners that run after ours may bring work, for which no timer would fire. */
export class ExitPhase {
  /** Set until the page is back or, if it was only hidden, until the next task. */
  exit?: { event: ExitEvent; mayReturn: boolean };
  readonly stop: Stop;
  private readonly ending = new Alarm();
  private isQueued = false;

  /** `listener` hears of each exit event, and whether another came just before it. */
  constructor(
    private readonly listener: (event: ExitEvent, isRepeat: boolean) => void,
    private readonly report: Report,
  ) {
    this.stop = stopAll([
      onExit((event, mayReturn) => this.enter(event, mayReturn), report),
      onRestore(() => (this.exit = undefined), report),
      () => this.ending.clear(),
    ]);
  }

  enter(event: ExitEvent, mayReturn: boolean): void {
    const isRepeat = !!this.exit;
    if (event !== 'beforeExit' && this.exit?.event !== 'pagehide') {
      this.exit = { event, mayReturn };
      this.ending.clear();
      if (event !== 'pagehide') this.ending.set(() => (this.exit = undefined), 0, this.report);
    }
    this.listener(event, isRepeat);
  }

  /** Runs `action` when the running listener has returned: once, however often that listener asks. */
  afterListener(action: () => void): void {
    if (this.isQueued) return;
    this.isQueued = true;
    afterThisTask(() => {
      this.isQueued = false;
      action();
    }, this.report);
  }
}
