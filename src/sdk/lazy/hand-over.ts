// This file and those that only it imports arrive with the SDK, so their size does not hold the page up.

import type { Consent } from '../../core/config/options.js';
import { DiagnosticCode } from '../../core/enums.js';
import { attempt, type Stop } from '../../platform/guard.js';
import type { ApplicationInsights } from '../application-insights.js';
import type { Recording } from './recording.js';
import { Replay } from './replay.js';
import { takeStoredPages } from './stored-pages.js';

/** Makes a call of the lazy object. */
export type Forward = (type: string, args: unknown[]) => void;

/** What the module has begun under the page's trace as the SDK made it, such as a view, joins the recorded one. */
function adoptTrace(instance: ApplicationInsights, { loadIds }: Recording): void {
  const own = instance.core.parts.tracing.pageTrace().traceId;
  if (own === loadIds.traceId) return;
  instance.addTelemetryInitializer(({ ext }) => {
    if (ext?.trace?.traceID === own) ext.trace.traceID = loadIds.traceId;
  });
}

/** Earlier pages stay in storage until consent lets their telemetry go. A denial purges them. */
function replayEarlierPages(instance: ApplicationInsights): void {
  const { settings, consent, diagnostics } = instance.core.parts;
  let isDone = false;
  settings.watch(() => {
    if (isDone || !consent.isGranted) return;
    isDone = true;
    for (const happenings of takeStoredPages(diagnostics)) new Replay(instance, true).run(happenings);
  });
}

/** Has `instance` take over from the recording. Throws, and leaves the recording running, if it is no instance. */
export function handOver(
  instance: ApplicationInsights,
  recording: Recording,
  answers: Consent[],
  stopRecording: Stop,
): Forward {
  if (!instance?.core?.isInitialized?.())
    throw new Error(
      'The default export of the module must be an instance on which loadAppInsights() was called.',
    );
  const { diagnostics, tracing, lifetime } = instance.core.parts;
  stopRecording();
  tracing.spanKey = recording.spanKey;
  for (const answer of answers) instance.setConsent(answer);
  adoptTrace(instance, recording);

  const replay = new Replay(instance, false);
  const happenings = recording.happenings.splice(0);
  // Spans and requests that are still open have the SDK behind them from here on. Any others were not recorded.
  recording.isDenied = true;
  // From the moment of its loading, the SDK has collected these itself.
  const isNew = ({ type, time }: (typeof happenings)[0]): boolean =>
    time < lifetime.loadedAt || !/^(request|uncaught|route)$/.test(type);
  attempt(diagnostics.report, () => replayEarlierPages(instance));
  replay.run(happenings.filter(isNew));
  Object.assign(tracing.pageTrace(), recording.page);
  if (recording.overflow)
    diagnostics.warn(
      DiagnosticCode.LimitReached,
      `${recording.overflow} calls before the SDK arrived found no room, and were dropped.`,
    );
  return (type, args) => replay.call(type, args);
}
