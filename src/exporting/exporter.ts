import { isPromiseLike } from '@nevware21/ts-utils';
import { attempt, type Report } from '../platform/guard.js';
import { startTimer, within } from '../platform/timers.js';
import { read } from '../platform/values.js';
import { unobserved } from '../context/suppression.js';

export const DEFAULT_TIMEOUT_MS = 30000;

/** How a `forceFlush` or a `shutdown` ended. Neither ever rejects. */
export type ExportOutcome = 'success' | 'failure' | 'timeout';

/** The values of `IExportResult.code`. */
export const ExportResultCode = { SUCCESS: 0, FAILED: 1 } as const;

/** How one export ended. */
export interface IExportResult {
  /** An `ExportResultCode`. */
  code: number;
  error?: Error;
}

/** Something that holds telemetry back. Giving or promising false, or rejecting, says that it failed. */
export interface IFlushable {
  /** Exports what is held back. */
  forceFlush?(): unknown;
  /** Finishes its work, and takes no more. */
  shutdown?(): unknown;
}

/** Takes finished telemetry out of the process. OpenTelemetry's exporters fit. */
export interface IExporter<Batch> extends IFlushable {
  /** It is not called again until it has called `done` or run out of time. Retrying is up to the exporter. */
  export(batch: Batch, done: (result: IExportResult) => void): void;
}

/** `value` if it is a usable count or time, or else `fallback`. */
export function positiveOr(value: unknown, fallback: number): number {
  return typeof value === 'number' && value >= 1 ? Math.floor(value) : fallback;
}

/** Exports one batch. `done` is called once, and at once if the exporter is synchronous. */
export function exportBatch<Batch>(
  exporter: IExporter<Batch>,
  batch: Batch,
  timeoutMs: number,
  report: Report,
  done: (outcome: ExportOutcome) => void,
): void {
  let isOver = false;
  const finish = (outcome: ExportOutcome, error?: unknown): void => {
    if (isOver) return;
    isOver = true;
    stopTimer();
    done(outcome);
    if (outcome !== 'success') report(error ?? 'the exporter gave no reason');
  };
  const fail = (error: unknown): void => finish('failure', error);
  const stopTimer = startTimer(
    () => finish('timeout', `the exporter did not answer in ${timeoutMs} ms`),
    timeoutMs,
    report,
  );
  const onResult = (result: IExportResult): void =>
    read(result, 'code') === ExportResultCode.SUCCESS ? finish('success') : fail(read(result, 'error'));
  attempt(fail, () => {
    const returned: unknown = unobserved(() => exporter.export(batch, onResult));
    if (isPromiseLike(returned)) returned.then(undefined, fail);
  });
}

export function worstOf(outcomes: unknown[]): ExportOutcome {
  if (outcomes.indexOf(false) >= 0 || outcomes.indexOf('failure') >= 0) return 'failure';
  return outcomes.indexOf('timeout') >= 0 ? 'timeout' : 'success';
}

/** Runs `action` now, and says how it ended or that it took too long. */
export function outcomeOf(
  action: () => unknown,
  timeoutMs: number | undefined,
  report: Report,
): Promise<ExportOutcome> {
  const work = new Promise((resolve) => resolve(action())).then(
    (result) => worstOf([result]),
    (error: unknown): ExportOutcome => {
      report(error);
      return 'failure';
    },
  );
  return within(positiveOr(timeoutMs, DEFAULT_TIMEOUT_MS), work, 'timeout', report);
}

/** Calls `method` on each of `parts` at once, so that a slow one holds up no other. */
export function outcomeOfAll(
  parts: readonly IFlushable[],
  method: keyof IFlushable,
  timeoutMs: number | undefined,
  report: Report,
): Promise<ExportOutcome> {
  return Promise.all(parts.map((part) => outcomeOf(() => part[method]?.(), timeoutMs, report))).then(worstOf);
}
