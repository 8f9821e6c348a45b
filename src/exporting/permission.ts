import type { Consent } from '../core/config/options.js';
import type { Needs } from '../core/parts.js';

/** Whether telemetry may leave: the app's consent, which `disableTelemetry` overrules. */
export function permissionOf({ settings, consent }: Needs<'settings' | 'consent'>): Consent {
  return settings.get('disableTelemetry') ? 'denied' : consent.state;
}
