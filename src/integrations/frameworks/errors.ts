import type { LentInstance } from '../../collectors/routes/instance.js';
import type { IAdapterHost, IErrorReport } from '../../collectors/routes/reports.js';
import { DiagnosticCode, SeverityLevel } from '../../core/enums.js';
import type { Sink } from '../../core/parts.js';
import { monotonicNow } from '../../platform/clock.js';
import { isoTime, toEpochMs } from '../../platform/times.js';
import { keysOf, merged } from '../../platform/values.js';

function trackCaught(
  { parts, isEcho, recordings, trackException }: LentInstance,
  { error, properties, time }: IErrorReport,
): void {
  if (isEcho(parts, error, true, time) || recordings.get(error as object)?.escaped) return;
  // A report may have waited for the SDK, so the item is given its time.
  const sink: Sink = {
    ...parts.sink,
    track: (item) => parts.sink.track(Object.assign(item, { time: isoTime(toEpochMs(time)!) })),
  };
  trackException(
    { ...parts, sink },
    { exception: error as Error, severityLevel: SeverityLevel.Error, properties },
  );
}

/**
 * Tracks an error that a framework has caught, with `details` such as its component. It is tracked once, even
 * if a span has recorded it, or if within a second another handler reports it or it goes uncaught. This never
 * throws and prints nothing: calling the app's handler and the console is up to the adapter.
 */
export function reportFrameworkError(
  host: IAdapterHost,
  error: unknown,
  details: Record<string, unknown>,
): void {
  const properties = merged(details);
  // What the framework does not know would be sent as the text `undefined`.
  for (const key of keysOf(properties)) if (!properties[key]) delete properties[key];
  host.reportFromAdapter({ type: 'error', error, properties, time: monotonicNow(), applyTo: trackCaught });
}

/** Reports a mistake in an adapter's set-up as a diagnostic. */
export function reportMisuse(host: IAdapterHost, message: string): void {
  const applyTo = ({ parts }: LentInstance): void =>
    parts.diagnostics.warn(DiagnosticCode.InvalidArgument, message);
  host.reportFromAdapter({ type: 'misuse', applyTo });
}
