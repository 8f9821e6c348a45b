import { keysOf, merged, toPlain } from '../../platform/values.js';
import type { ITelemetryItem, Tags } from './item.js';
import type { Needs } from '../parts.js';
import type { Step } from './step.js';

/** Tags as one object, whether they were assigned or pushed. */
function flattenTags(tags: Tags | undefined): Tags {
  if (!Array.isArray(tags)) return merged(tags);
  const flat = merged(...tags, tags);
  tags.forEach((_, index) => delete flat[index]);
  return flat;
}

/**
 * The last stop before sampling and the channels. It replaces all that the app put in an item with
 * bounded plain copies, in which URLs are redacted. No channel has to guard against bad values.
 */
export class RedactionStep implements Step {
  readonly identifier = 'RedactionPlugin';
  readonly priority = 498;

  constructor(private readonly parts: Needs<'redaction'>) {}

  process(item: ITelemetryItem): void {
    const clean = <T>(value: T): T => toPlain(value, this.parts.redaction.redact) as T;
    const { span, ext } = item;
    item.baseData = clean(item.baseData);
    item.data = keysOf(item.data).length ? clean(item.data) : {};
    item.tags = keysOf(item.tags).length ? clean(flattenTags(item.tags)) : {};
    if (item.otel) item.otel = clean(item.otel);
    if (ext?.trace?.name) ext.trace.name = clean(ext.trace.name);
    if (!span) return;

    if (span.derivedName) [span.name, span.derivedName] = clean([span.name, span.derivedName]);
    if (span.status.message) span.status = clean(span.status);
    if (span.links) span.links = clean(span.links);
    span.events = span.events?.map(({ item, name, time, attributes, droppedAttributesCount }) => ({
      ...clean({ name, time, attributes, droppedAttributesCount }),
      item,
    }));
  }
}
