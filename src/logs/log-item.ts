import { createItem, type ICustomProperties, type ITelemetryItem } from '../core/pipeline/item.js';
import { ownMessage } from '../errors/details.js';
import { takeException } from '../errors/from-attributes.js';
import { parseStack } from '../errors/stack.js';
import { base64 } from '../platform/base64.js';
import { hrTimeToMs } from '../platform/times.js';
import { isObject, merged, toText } from '../platform/values.js';
import { CAUSED_BY } from './exception.js';
import { addContextTags } from '../trace/conventions.js';
import type { LogFacts } from './log-facts.js';
import { severityLevelOf } from './severity.js';
import type { IReadableLogRecord } from './types.js';

/** The frames of an error's causes, which follow in the stack trace, are not its own. */
function exceptionIn(properties: ICustomProperties): object {
  const details = takeException(properties);
  const parsedStack = parseStack(details.stack.split(CAUSED_BY)[0], ownMessage(details)!);
  return { ...details, parsedStack, hasFullStack: parsedStack.length > 0 };
}

/** A record as an exception, an event or a message. Body and attributes lie where initializers expect them. */
export function logItem(record: IReadableLogRecord): ITelemetryItem {
  const { eventName, severityNumber, severityText, droppedAttributesCount } = record;
  const bodyIsBytes = record.body instanceof Uint8Array;
  const body = bodyIsBytes ? base64(record.body) : record.body;
  const properties: ICustomProperties = merged(record.attributes);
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

  const customName = properties['microsoft.custom_event.name'];
  // As in Azure's exporter, only an exception with a stack outranks the name of a custom event.
  const isException = customName
    ? properties['exception.type'] && properties['exception.stacktrace']
    : properties['exception.type'] || properties['exception.message'];

  let item: ITelemetryItem;
  if (isException && (!eventName || eventName === 'exception')) {
    facts.record!.eventName = eventName;
    item = createItem(
      'Exception',
      { ...fields, exceptions: [exceptionIn(properties)] },
      dataWithBody('message'),
    );
  } else if (customName || eventName) {
    if (customName) facts.record!.eventName = eventName ?? '';
    facts.dataIsBody = isObject(body) && !Array.isArray(body);
    item = createItem(
      'Event',
      { ...fields, name: customName ? toText(customName) : eventName },
      facts.dataIsBody ? merged(body) : dataWithBody('body'),
    );
  } else {
    item = createItem('Message', { ...fields, message: body });
  }
  addContextTags(properties, item.tags!);
  return Object.assign(item, { otel: facts, scope: record.instrumentationScope, resource: record.resource });
}
