import { epochMs, finite } from '../../channels/item-values.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { merged, toPlain } from '../../platform/values.js';
import { describeBaseData, spanIdOf } from '../model/base-data.js';
import { type Entry, objectOf, objectsOf, recognizeVital, textOf } from '../model/entry.js';

/** A copy of an item as it is now. Whatever an app or a plugin has put in it, this does not throw. */
export function entryOfItem(item: ITelemetryItem): Entry {
  const { name, baseType, baseData, data, ext, tags, span, otel, sampleRate } = item;
  const raw = objectOf(
    toPlain({ name, baseType, baseData, data, ext, tags: merged(tags), otel, sampleRate }),
  );
  const described = describeBaseData(raw.baseType ?? raw.name, objectOf(raw.baseData));
  const { user, app } = objectOf(raw.ext);
  const trace = objectOf(objectOf(raw.ext).trace);
  const events = span?.events?.filter((event) => !event.item);
  const details = objectOf(toPlain({ events, links: span?.links, message: span?.status?.message }));
  const time = epochMs(objectOf(raw.baseData).startTime) ?? epochMs(item.time) ?? Date.now();
  return recognizeVital({
    ...described,
    time,
    traceId: textOf(trace.traceID),
    parentId: spanIdOf(trace.parentID),
    status: textOf(details.message) ?? described.status,
    attributes: { ...described.attributes, ...objectOf(raw.data) },
    context: { 'user.id': objectOf(user).id, 'session.id': objectOf(app).sesId, ...objectOf(raw.tags) },
    events: objectsOf(details.events).map((event) => ({
      name: textOf(event.name) ?? '',
      time: finite(event.time) ?? time,
      attributes: objectOf(event.attributes),
    })),
    links: objectsOf(details.links).map(({ traceId, spanId, attributes }) => ({
      traceId: textOf(traceId),
      spanId: textOf(spanId),
      attributes: objectOf(attributes),
    })),
    raw,
  });
}
