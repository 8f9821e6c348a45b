import { coerce } from '../../core/config/defaults.js';
import type { Core } from '../../core/core.js';
import { DiagnosticCode } from '../../core/enums.js';
import type { Diagnostics } from '../../core/observers/diagnostics.js';
import type { Needs } from '../../core/parts.js';
import type { Instrumentation } from '../../core/plugins/types.js';
import { createItem, type ICustomProperties } from '../../core/pipeline/item.js';
import { epochOfReading, monotonicNow } from '../../platform/clock.js';
import { isoTime } from '../../platform/times.js';
import { hasDocument } from '../../platform/globals.js';
import type { Stop } from '../../platform/guard.js';
import { toText } from '../../platform/values.js';
import { wantsOtelBrowser } from './otel-browser.js';
import { rateLimit } from '../rate-limit.js';
import type { IEventOptions } from './types.js';

export interface Occurrence {
  /** Fields that are undefined or empty are left out. */
  body?: ICustomProperties;
  /** The body of an event that has no fields. */
  text?: string;
  attributes?: ICustomProperties;
  /** A `performance.now()` reading, if it did not happen just now. */
  time?: number;
  /** Its `ext.trace`, if that is not the present one. */
  trace?: ICustomProperties;
}

export interface Observation {
  parts: Needs<'settings' | 'diagnostics' | 'lifetime' | 'consent' | 'tracing' | 'redaction'>;
  options: IEventOptions;
  /** False if this core has observed the event before, and so has reported the page's past already. */
  isFirst: boolean;
  /** Whether the event is to follow `conventions: 'otel-browser'`. */
  isOtelBrowser: boolean;
  emit(occurrence: Occurrence): void;
}

export interface BrowserEvent {
  name: string;
  /** Its name under `conventions: 'otel-browser'`, if that is another. */
  otelBrowserName?: string;
  defaultPerMinute: number;
  /** What it needs beyond a document. */
  isSupported?(): boolean;
  observe(observation: Observation): Stop[];
}

function limitOf(
  diagnostics: Diagnostics,
  { maxEventsPerMinute: given }: IEventOptions,
  fallback: number,
): number {
  const limit = coerce(given ?? fallback, fallback) as number;
  if (limit >= 0) return limit;
  diagnostics.warn(
    DiagnosticCode.InvalidConfig,
    `maxEventsPerMinute must be 0 or more, not "${toText(given)}".`,
  );
  return fallback;
}

/** The instrumentation that tracks one kind of event, with the session's id and within its limit. */
export function eventInstrumentation(event: BrowserEvent): Instrumentation<IEventOptions> {
  const observedBy = new WeakMap<Core, boolean>();

  function install(core: Core, given?: IEventOptions): Stop {
    const options = given ?? {};
    const { parts } = core;
    const { settings, diagnostics, consent, sink } = parts;
    const isOtelBrowser = wantsOtelBrowser(diagnostics, options);
    const name = (isOtelBrowser && event.otelBrowserName) || event.name;
    const admit = rateLimit(
      diagnostics,
      `${name} events`,
      limitOf(diagnostics, options, event.defaultPerMinute),
    );
    const isFirst = !observedBy.has(core);
    let isStopped = false;
    observedBy.set(core, true);

    // Browsers report the past, which may lie under a denial of consent.
    let deniedUntil = consent.hasBeenDenied ? Infinity : -Infinity;
    const followConsent = (): void => {
      if (consent.isDenied) deniedUntil = Infinity;
      else if (deniedUntil === Infinity) deniedUntil = monotonicNow();
    };
    const stopWatching = settings.watch(followConsent, true);

    function emit({ body, text, attributes, time, trace }: Occurrence): void {
      if (isStopped) return;
      const properties: ICustomProperties = isOtelBrowser
        ? { 'browser.document.url.full': location.href }
        : {};
      const item = createItem('Event', { name, properties });
      const fields = body ?? { body: text };
      for (const [key, value] of Object.entries(attributes ?? {})) if (value != null) properties[key] = value;
      for (const [key, value] of Object.entries(fields))
        if (value != null && value !== '') item.data![key] = value;
      item.otel = body ? { dataIsBody: true } : { bodyKey: 'body' };
      item.ext!.trace = trace;
      if (time !== undefined) item.time = isoTime(epochOfReading(time));
      if (time! < deniedUntil) sink.drop(item, 'ConsentDenied');
      else if (admit()) sink.track(item);
      else sink.drop(item, 'RateLimited');
    }

    // An item that waits for consent learns its session only once the cookie may be read.
    const initializer = core.addTelemetryInitializer(({ baseData, ext, otel }) => {
      const session = otel && !otel.record && baseData?.name === name && ext?.app?.sesId;
      if (session) baseData!.properties['session.id'] = session;
    });
    const stops = event.observe({ parts, options, isFirst, isOtelBrowser, emit }).concat(stopWatching);
    return () => {
      stops.forEach((stop) => stop());
      isStopped = true;
      initializer.remove();
    };
  }

  return { name: event.name, isAvailable: () => hasDocument() && (event.isSupported?.() ?? true), install };
}
