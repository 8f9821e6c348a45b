import { isObject, keysOf, merged, read, toPlain } from '../../platform/values.js';
import type { ITelemetryItem, Tags } from './item.js';
import type { INotifiedItem } from '../observers/notifications.js';
import type { Needs } from '../parts.js';
import type { Redactor } from './redact.js';
import type { Step } from './step.js';

/** What Application Insights takes from a resource. `OtlpChannel`, which sends all of it, redacts it once. */
const SERVICE_KEYS = ['service.name', 'service.namespace', 'service.instance.id', 'service.version'];

/** Tags as one object, whether they were assigned or pushed. */
function flattenTags(tags: Tags | undefined): Tags {
  if (!Array.isArray(tags)) return merged(tags);
  const flat = merged(...tags, tags);
  tags.forEach((_, index) => delete flat[index]);
  return flat;
}

/** Context is shared by many items and seldom holds a secret, so it is copied only if it may. */
function mayHoldSecret(owner: unknown, keys: string[], redact: Redactor): boolean {
  for (const key of keys) {
    const value = read(owner, key);
    if (typeof value === 'string' ? redact(value) !== value : isObject(value)) return true;
  }
  return false;
}

/**
 * The last stop before sampling and the channels. It replaces all that the app put in an item with
 * bounded plain copies, in which URLs are redacted. No channel has to guard against bad values.
 */
export class RedactionStep implements Step {
  readonly identifier = 'RedactionPlugin';
  readonly priority = 498;

  constructor(private readonly parts: Needs<'redaction' | 'consent' | 'sink'>) {}

  process(item: ITelemetryItem): false | void {
    const { redaction, consent, sink } = this.parts;
    if (!consent.allows((item as INotifiedItem).sequence)) return sink.drop(item, 'ConsentDenied');
    const { redact } = redaction;
    const clean = <T>(value: T): T => toPlain(value, redact) as T;
    const { span, ext, resource } = item;
    item.name = clean(item.name);
    item.baseData = clean(item.baseData);
    item.data = keysOf(item.data).length ? clean(item.data) : {};
    item.tags = keysOf(item.tags).length ? clean(flattenTags(item.tags)) : {};
    if (item.otel) item.otel = clean(item.otel);
    for (const name of keysOf(ext)) {
      const part = ext![name];
      if (mayHoldSecret(part, keysOf(part), redact)) ext![name] = clean(part);
    }
    if (resource && mayHoldSecret(resource.attributes, SERVICE_KEYS, redact))
      item.resource = clean({ attributes: resource.attributes, schemaUrl: resource.schemaUrl });
    if (!span) return;

    if (span.derivedName) [span.name, span.derivedName] = clean([span.name, span.derivedName]);
    if (span.status.message) span.status = clean(span.status);
    if (span.traceState) span.traceState = clean(span.traceState);
    if (span.links) span.links = clean(span.links);
    span.events = span.events?.map(({ item, ...event }) => ({ ...clean(event), item }));
  }
}
