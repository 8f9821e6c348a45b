import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { monotonicNow } from '../../platform/clock.js';

/**
 * Tracks an error that a framework has caught, with `properties` such as its component. It is tracked once, even
 * if a span has recorded it, or if within a second another handler reports it or it goes uncaught. This never
 * throws and prints nothing: calling the app's handler and the console is up to the adapter.
 */
export function reportFrameworkError(
  host: IAdapterHost,
  error: unknown,
  properties?: Record<string, unknown>,
): void {
  host.reportFromAdapter({ type: 'error', error, properties, time: monotonicNow() });
}
