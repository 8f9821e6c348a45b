import { runInContext } from '../context/active.js';
import { ROOT_CONTEXT } from '../context/context.js';
import { ExitPhase } from '../platform/exit-phase.js';
import type { Report } from '../platform/guard.js';
import { type ExitEvent, isHidden } from '../platform/lifecycle.js';
import { Alarm } from '../platform/timers.js';

/** Sending is work that an instrumentation may measure, so a process could otherwise never finish. */
const MAX_RUNS_AT_PROCESS_EXIT = 3;

/** Runs a job some time after it is asked for, or at once if the page or the process is about to go. */
export class Schedule {
  private readonly alarm = new Alarm();
  private readonly phase: ExitPhase;
  private runsAtProcessExit = 0;

  constructor(
    private readonly job: (exit?: ExitEvent) => void,
    private readonly delayMs: number,
    private readonly report: Report,
  ) {
    this.phase = new ExitPhase((event, isRepeat) => this.alarm.isSet && !isRepeat && this.run(event), report);
    // It may have been made by an exit listener, too late to hear of that exit.
    if (isHidden()) this.phase.enter('visibilitychange', true);
  }

  /** There is new work. */
  request(): void {
    const { phase } = this;
    if (phase.exit) phase.afterListener(() => this.run(phase.exit?.event));
    else this.repeat();
  }

  /** The job is to run again after the delay, with or without new work. */
  repeat(): void {
    this.alarm.set(() => this.run(), this.delayMs, this.report);
  }

  cancel(): void {
    this.alarm.clear();
  }

  stop(): void {
    this.cancel();
    this.phase.stop();
  }

  private run(exit?: ExitEvent): void {
    this.cancel();
    this.runsAtProcessExit = exit === 'beforeExit' ? this.runsAtProcessExit + 1 : 0;
    if (this.runsAtProcessExit > MAX_RUNS_AT_PROCESS_EXIT) return;
    // A timer inherits the span under which it was started, and the job is no part of that.
    runInContext(ROOT_CONTEXT, () => this.job(exit));
  }
}
