/** Receives a fault that must not reach the page. */
export type Report = (error: unknown) => void;

/** Runs `action`. If it throws, reports that and returns undefined. Every way into the SDK passes here. */
export function attempt<T>(report: Report, action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    report(error);
    return undefined;
  }
}

/** For failures that are an expected answer, such as probing a blocked store. */
export function ignore(): void {}

/** Undoes something that was set up. */
export type Stop = () => void;

/** One `Stop` for several. */
export function stopAll(stops: Stop[]): Stop {
  return () => stops.forEach((stop) => stop());
}

/** Adds a guarded event listener, if the target exists in this runtime. */
export function listen<E extends Event>(
  target: EventTarget | null | undefined,
  type: string,
  listener: (event: E) => void,
  report: Report,
  capture = false,
): Stop {
  const guarded = (event: Event): void => attempt(report, () => listener(event as E));
  target?.addEventListener?.(type, guarded, capture);
  return () => target?.removeEventListener?.(type, guarded, capture);
}

/** Runs `action`, guarded, as soon as the running script or event listener returns. */
export function afterThisTask(action: () => void, report: Report): void {
  void Promise.resolve().then(() => attempt(report, action));
}
