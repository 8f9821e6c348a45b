import { createItem, type ICustomProperties, type ITelemetryItem } from '../core/pipeline/item.js';
import { detailsOf } from '../errors/details.js';
import { parseStack } from '../errors/stack.js';
import { base64 } from '../platform/base64.js';
import { hrTimeToMs } from '../platform/clock.js';
import { isObject, merged, toText } from '../platform/values.js';
import { CAUSED_BY } from './exception.js';
import type { LogFacts } from './log-facts.js';
import { severityLevelOf } from './severity.js';
import type { IReadableLogRecord } from './types.js';

/** Moves the `exception.*` attributes to where `ignoreErrors` and the portal's failure views look for them. */
function takeException(properties: ICustomProperties): object {
  const [typeName, message, stack] = ['type', 'message', 'stacktrace'].map((field) => {
    const value = properties['exception.' + field];
    delete properties['exception.' + field];
    return toText(value ?? '');
  });
  const parsedStack = parseStack(stack.split(CAUSED_BY)[0], message);
  return { ...detailsOf(typeName, message, stack), parsedStack, hasFullStack: parsedStack.length > 0 };
}

/** A record as an exception, an event or a message. Body and attributes lie where initializers expect them. */
export function logItem(record: IReadableLogRecord): ITelemetryItem {
  const { eventName, severityNumber, severityText, droppedAttributesCount } = record;
  const bodyIsBytes = record.body instanceof Uint8Array;
  const body = bodyIsBytes ? base64(record.body) : record.body;
  const properties = merged(record.attributes);
  const fields = {
    properties,
    severityLevel: severityLevelOf(severityNumber),
    startTime: hrTimeToMs(record.hrTime),
  };
  const facts: LogFacts = {
    bodyIsBytes,
    record: {
      severityNumber,
      severityText,
      droppedAttributesCount,
      observedTime: hrTimeToMs(record.hrTimeObserved),
    },
  };
  const dataWithBody = (key: string): ICustomProperties => {
    facts.bodyKey = key;
    return body == null ? {} : { [key]: body };
  };

  let item: ITelemetryItem;
  if (
    (properties['exception.type'] || properties['exception.message']) &&
    (!eventName || eventName === 'exception')
  ) {
    facts.record!.eventName = eventName;
    item = createItem(
      'Exception',
      { ...fields, exceptions: [takeException(properties)] },
      dataWithBody('message'),
    );
  } else if (eventName) {
    facts.dataIsBody = isObject(body) && !Array.isArray(body);
    item = createItem(
      'Event',
      { ...fields, name: eventName },
      facts.dataIsBody ? merged(body) : dataWithBody('body'),
    );
  } else {
    item = createItem('Message', { ...fields, message: body });
  }
  return Object.assign(item, { otel: facts, scope: record.instrumentationScope, resource: record.resource });
}
