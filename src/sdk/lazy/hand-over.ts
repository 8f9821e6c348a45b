// This file and those that only it imports arrive with the SDK, so their size does not hold the page up.

import { disallowAsyncContext } from '../../context/flows.js';
import type { Consent } from '../../core/config/options.js';
import { DiagnosticCode } from '../../core/enums.js';
import { attempt, listen } from '../../platform/guard.js';
import { removeHooks } from '../../platform/patch.js';
import type { ApplicationInsights } from '../application-insights.js';
import type { Happening } from './happening.js';
import { keepXhrHooks, openedBefore } from './opened-xhrs.js';
import type { Recording } from './recording.js';
import { refineTimes } from './refine-times.js';
import { Replay } from './replay.js';
import { takeStoredPages } from './stored-pages.js';

/** Makes a call of the lazy object. */
export type Forward = (type: string, args: unknown[]) => void;

/** A filter that tracks through the lazy object for every item that it sees would otherwise never be done. */
const MAX_ROUNDS = 8;

/** The instances that have taken over from a lazy object. */
const successors = /* @__PURE__ */ new WeakSet<ApplicationInsights>();

/**
 * Between its loading and the hand-over, the SDK collects by itself, but knows neither the recorded trace nor the
 * early spans. What it has not yet sent of that time is put in its place. `collected` is the recording's view of it.
 */
function adoptTrace(instance: ApplicationInsights, recording: Recording, collected: Happening[]): void {
  const own = instance.core.parts.tracing.pageTrace().traceId;
  const { traceId } = collected.some(({ type }) => type === 'route') ? recording.page : recording.loadTrace;
  const requests = collected.filter(({ type, parent }) => type === 'request' && parent);
  instance.addTelemetryInitializer(({ ext, baseData }) => {
    const trace = ext?.trace;
    if (!trace) return;
    if (trace.traceID === own) trace.traceID = traceId;
    const parent = requests.find(({ id, parent }) => baseData?.id === `|${parent!.traceId}.${id}.`)?.parent;
    if (parent) trace.parentID = parent.spanId;
  });
}

/** Earlier pages stay in storage until consent lets their telemetry go. A denial purges them. */
function replayEarlierPages(instance: ApplicationInsights): void {
  const { settings, consent, diagnostics, lifetime } = instance.core.parts;
  const replay = (): void => {
    if (!consent.isGranted) return;
    for (const happenings of takeStoredPages(diagnostics))
      new Replay(instance, true).run(refineTimes(happenings));
  };
  let wasGranted = false;
  settings.watch(() => {
    const isNews = consent.isGranted !== wasGranted;
    wasGranted = consent.isGranted;
    if (isNews) replay();
  });
  // A page that returns from the back/forward cache is the next page of those that came after it.
  // Chromium may show it before the last of those has written its recording.
  for (const type of ['pageshow', 'storage'])
    lifetime.onUnload(listen(globalThis, type, replay, diagnostics.report));
}

function warnOfEarlyConsent({ core }: ApplicationInsights, answers: Consent[]): void {
  if (core.parts.consent.isGranted && answers.length && answers[answers.length - 1] !== 'granted')
    core.parts.diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      'The SDK started before it had the answer that the lazy object holds. Put consent: "pending" in its config.',
    );
}

function stopWatching(recording: Recording): void {
  // Only in a page has it hooked anything.
  if (!recording.stops.length) return;
  recording.stops.splice(0).forEach((stop) => stop());
  removeHooks(recording);
  disallowAsyncContext();
}

/** Has `instance` take over from the recording. Throws, and leaves the recording running, if it is no instance. */
export function handOver(instance: ApplicationInsights, recording: Recording): Forward {
  if (!instance?.core?.isInitialized?.())
    throw new Error(
      'The default export of the module must be an instance on which loadAppInsights() was called.',
    );
  const { diagnostics, tracing, lifetime } = instance.core.parts;
  const { answers } = recording;
  const isFirst = !successors.has(instance);
  const isEarlyXhr = openedBefore(lifetime.loadedAt);
  // The SDK has collected these itself since its loading, and another lazy object may have given it the rest.
  const isCollected = (happening: Happening): boolean => {
    const { type, time } = happening;
    if (isFirst && (time < lifetime.loadedAt || (type === 'request' && isEarlyXhr(happening)))) return false;
    return /^(request|uncaught|uncaughtRejection|route)$/.test(type);
  };
  const passAnswers = (): void => answers.splice(0).forEach((answer) => instance.setConsent(answer));

  if (isFirst) keepXhrHooks(recording, instance.core.parts);
  stopWatching(recording);
  successors.add(instance);
  warnOfEarlyConsent(instance, answers);
  passAnswers();
  if (isFirst) {
    tracing.spanKey = recording.spanKey;
    adoptTrace(instance, recording, refineTimes(recording.happenings).filter(isCollected));
    attempt(diagnostics.report, () => replayEarlierPages(instance));
  } else {
    recording.spanKey = tracing.spanKey;
  }

  const replay = new Replay(instance, false);
  const { traceId, spanId = '', pageName } = isFirst ? recording.page : tracing.pageTrace();
  // The app's filters may use the lazy object meanwhile, and that is recorded too.
  for (let round = 0; round < MAX_ROUNDS && recording.happenings.length; round++) {
    replay.run(refineTimes(recording.happenings.splice(0)).filter((happening) => !isCollected(happening)));
    passAnswers();
  }
  // Spans and requests that are still open have the SDK behind them from here on. Any others were not recorded.
  recording.add = (type, _, more) => type === 'request' && isEarlyXhr(more!) && replay.adoptRequest(more!);
  Object.assign(tracing.pageTrace(), { traceId, spanId, pageName });
  if (recording.overflow)
    diagnostics.warn(
      DiagnosticCode.LimitReached,
      `${recording.overflow} calls before the SDK arrived found no room, and were dropped.`,
    );
  return (type, args) => replay.call(type, args);
}
