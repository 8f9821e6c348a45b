import type { Needs } from '../../core/parts.js';
import type { PageViews } from '../analytics/page-views.js';
import type { IExceptionTelemetry } from '../telemetry-types.js';
import type { CurrentRoute } from './current-route.js';

type ErrorParts = Needs<'settings' | 'diagnostics' | 'sink'>;

/**
 * What an instance lends to a report's `applyTo`. That way an adapter imports nothing of the core, and the core
 * carries nothing that only adapters need.
 *
 * @local
 */
export interface LentInstance {
  parts: ErrorParts & Needs<'lifetime' | 'consent' | 'tracing' | 'plugins'>;
  views: PageViews;
  route: CurrentRoute;
  beginPageTrace(parts: Needs<'settings' | 'tracing'>, name: string, traceId?: string): unknown;
  trackException(parts: ErrorParts, telemetry: IExceptionTelemetry): void;
  isEcho(parts: object, thrown: unknown, isCaught: boolean, time: number): boolean;
  recordings: WeakMap<object, { escaped?: boolean }>;
}
