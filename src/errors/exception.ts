import { shorten } from '../platform/secrets.js';
import { isObject, merged, read, toText } from '../platform/values.js';
import { createItem, type ICustomProperties, type ITelemetryItem } from '../core/pipeline/item.js';
import { detailsOf, type IExceptionDetails, ownMessage } from './details.js';
import { innerErrors, MAX_ERRORS, textOf, unwrapError } from './inner.js';

export type { IExceptionDetails };

const MAX_CHAIN_LENGTH = 5;
const MAX_STACK_LENGTH = 32768;

export function typeNameOf(thrown: unknown): string {
  if (thrown == null) return String(thrown);
  const name = textOf(thrown, 'message') || textOf(thrown, 'stack') ? textOf(thrown, 'name') : '';
  // A subclass that sets no name of its own inherits "Error".
  return (
    (name !== 'Error' && name) ||
    textOf(read(thrown, 'constructor'), 'name').replace(/^Object$/, name || '$&') ||
    name ||
    'Object'
  );
}

function messageOf(thrown: unknown): string {
  const isEvent = typeof read(thrown, 'preventDefault') === 'function';
  const target = read(thrown, 'target');
  return (
    textOf(thrown, 'message') ||
    (isEvent
      ? `${textOf(thrown, 'type')} event ${textOf(target, 'src') || textOf(target, 'nodeName')}`.trim()
      : '') ||
    (textOf(thrown, 'stack') ? '' : toText(thrown))
  );
}

/** Describes any thrown value, or the error that it wraps. */
export function describeThrown(wrapped: unknown): IExceptionDetails {
  const thrown = unwrapError(wrapped);
  const typeName = typeNameOf(thrown);
  const stack = shorten(textOf(thrown, 'stack'), MAX_STACK_LENGTH);
  const details = detailsOf(typeName, messageOf(thrown), stack, textOf(thrown, 'name') || typeName);
  details.message ||= typeName;
  return details;
}

/** Any thrown value in the attributes of OpenTelemetry's conventions. */
export function exceptionAttributes(thrown: unknown): Record<string, string | undefined> {
  const details = describeThrown(thrown);
  return {
    'exception.type': details.typeName,
    'exception.message': ownMessage(details),
    'exception.stacktrace': details.stack || undefined,
  };
}

/** Describes an error, and then the errors inside it, nearest first. */
export function describeAll(thrown: unknown): IExceptionDetails[] {
  const found = [{ error: unwrapError(thrown), depth: 1, outerId: 0 }];
  for (let index = 0; index < found.length; index++) {
    const { error: outer, depth } = found[index];
    for (const error of depth < MAX_CHAIN_LENGTH ? innerErrors(outer) : []) {
      if (found.length < MAX_ERRORS && !found.some((earlier) => earlier.error === error))
        found.push({ error, depth: depth + 1, outerId: index + 1 });
    }
  }
  return found.map(({ error, outerId }, index) => ({
    ...(found[1] && { id: index + 1, outerId: outerId || undefined }),
    ...describeThrown(error),
  }));
}

/**
 * The item for any thrown value. `fields` are those of `baseData`, such as `severityLevel`. Without
 * `properties` of its own it has `data` as those too: filters look in both, and one object is scrubbed in both.
 */
export function exceptionItem(
  thrown: unknown,
  fields?: ICustomProperties,
  data?: ICustomProperties,
): ITelemetryItem {
  const exceptions = describeAll(thrown);
  // Filters expect `properties`, and look for the type in them. It is not enumerable: each channel has its own field.
  const properties = isObject(fields?.properties) ? fields.properties : (data ?? {});
  if (!('typeName' in properties))
    Object.defineProperty(properties, 'typeName', {
      value: exceptions[0].typeName,
      writable: true,
      configurable: true,
    });
  return createItem('Exception', merged(fields, { exceptions, properties }), data);
}

/** The last item that a span tracked for an error, and the span that it is known to reach next. @local */
export interface Recording {
  item: ITelemetryItem;
  spanId: string;
  parentSpanId?: string;
  /** Whether the error left the span's callback, and so may end up uncaught. */
  escaped?: boolean;
}

/** Lets an error that travels up through nested spans, and then out of the app, be tracked once. */
export const recordings = /* @__PURE__ */ new WeakMap<object, Recording>();
