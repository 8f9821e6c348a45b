import { DiagnosticCode } from '../core/enums.js';
import type { Needs } from '../core/parts.js';
import {
  createItem,
  type ICustomProperties,
  type ItemKind,
  type ITelemetryItem,
} from '../core/pipeline/item.js';
import { attempt } from '../platform/guard.js';
import { isObject, copyOf, toText } from '../platform/values.js';

/** A copy of a `track*` argument that initializers can change, and that the app cannot change while it waits. */
export function fieldsOf(telemetry: unknown): ICustomProperties {
  const fields = copyOf(telemetry);
  if (isObject(fields.properties)) fields.properties = copyOf(fields.properties);
  if (isObject(fields.measurements)) fields.measurements = copyOf(fields.measurements);
  return fields;
}

export function itemOf(kind: ItemKind, telemetry: unknown, customProperties?: unknown): ITelemetryItem {
  return createItem(kind, fieldsOf(telemetry), copyOf(customProperties));
}

/** Tracks an event, a message or a metric. One that lacks its name or text is reported, and still sent. */
export function trackNamed(
  parts: Needs<'diagnostics' | 'sink'>,
  kind: 'Event' | 'Message' | 'Metric',
  telemetry: unknown,
  customProperties?: unknown,
): void {
  attempt(parts.diagnostics.report, () => {
    const field = kind === 'Message' ? 'message' : 'name';
    const item = itemOf(
      kind,
      typeof telemetry === 'string' ? { [field]: telemetry } : telemetry,
      customProperties,
    );
    const label = item.baseData![field];
    if (label == null || label === '') {
      parts.diagnostics.warn(
        DiagnosticCode.InvalidArgument,
        `A tracked ${kind.toLowerCase()} needs a ${field}, not "${toText(label)}".`,
      );
    }
    parts.sink.track(item);
  });
}
