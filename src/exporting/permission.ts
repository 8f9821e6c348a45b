import type { Consent } from '../core/config/types.js';
import type { Core } from '../core/core.js';

/** Whether telemetry may leave: the app's `consent`, which `disableTelemetry` overrules. */
export function permissionOf(core: Core): Consent {
  if (core.setting('disableTelemetry')) return 'denied';
  const consent = core.setting('consent');
  return consent === 'granted' || consent === 'denied' ? consent : 'pending';
}
