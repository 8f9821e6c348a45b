import { runInContext } from '../../context/active.js';
import { ROOT_CONTEXT } from '../../context/context.js';
import type { Report, Stop } from '../../platform/guard.js';
import { type ExitEvent, isHidden, onExit, onRestore } from '../../platform/lifecycle.js';
import { afterThisTask, startTimer } from '../../platform/timers.js';

/** Sending is work that an instrumentation may measure, so a process could otherwise never finish. */
const MAX_RUNS_AT_PROCESS_EXIT = 3;

/** Runs a job some time after it is asked for, or at once if the page or the process is about to go. */
export class Schedule {
  private stopTimer?: Stop;
  private stopExitTimer?: Stop;
  /** Set while other exit listeners may still bring work, for which no timer would fire. */
  private exit?: ExitEvent;
  private isQueued = false;
  private runsAtProcessExit = 0;
  private readonly stops: Stop[];

  constructor(
    private readonly job: (exit?: ExitEvent) => void,
    private readonly delayMs: number,
    private readonly report: Report,
  ) {
    this.stops = [
      onExit((event) => this.onExit(event), report),
      onRestore(() => (this.exit = undefined), report),
    ];
    // It may have been made by an exit listener, too late to hear of that exit.
    if (isHidden()) this.onExit('visibilitychange');
  }

  /** There is new work. */
  request(): void {
    if (!this.exit) return this.repeat();
    if (this.isQueued) return;
    this.isQueued = true;
    afterThisTask(() => {
      this.isQueued = false;
      this.run(this.exit);
    }, this.report);
  }

  /** The job is to run again after the delay, with or without new work. */
  repeat(): void {
    this.stopTimer ??= startTimer(() => this.run(), this.delayMs, this.report);
  }

  cancel(): void {
    this.stopTimer?.();
    this.stopTimer = undefined;
  }

  stop(): void {
    this.cancel();
    this.stopExitTimer?.();
    for (const stop of this.stops) stop();
  }

  private run(exit?: ExitEvent): void {
    this.cancel();
    this.runsAtProcessExit = exit === 'beforeExit' ? this.runsAtProcessExit + 1 : 0;
    if (this.runsAtProcessExit > MAX_RUNS_AT_PROCESS_EXIT) return;
    // A timer inherits the span under which it was started, and the job is no part of that.
    runInContext(ROOT_CONTEXT, () => this.job(exit));
  }

  private onExit(event: ExitEvent): void {
    const hasJustRun = !!this.exit;
    if (event !== 'beforeExit' && this.exit !== 'pagehide') {
      this.exit = event;
      this.stopExitTimer?.();
      if (event !== 'pagehide')
        this.stopExitTimer = startTimer(() => (this.exit = undefined), 0, this.report);
    }
    if (this.stopTimer && !hasJustRun) this.run(event);
  }
}
