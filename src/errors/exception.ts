import { shorten } from '../platform/secrets.js';
import { isObject, merged, read, toText } from '../platform/values.js';
import { createItem, type ICustomProperties, type ITelemetryItem } from '../core/pipeline/item.js';
import { type IStackFrame, parseStack } from './stack.js';

/** One error of a `cause` chain. */
export interface IExceptionDetails {
  id?: number;
  outerId?: number;
  typeName: string;
  message: string;
  hasFullStack: boolean;
  stack: string;
  parsedStack: IStackFrame[];
}

const MAX_CHAIN_LENGTH = 5;
const MAX_STACK_LENGTH = 32768;

function textOf(owner: unknown, key: string): string {
  const value = read(owner, key);
  return typeof value === 'string' ? value : '';
}

function typeNameOf(thrown: unknown): string {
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

/** Describes any thrown value. */
export function describeThrown(thrown: unknown): IExceptionDetails {
  const typeName = typeNameOf(thrown);
  const message = messageOf(thrown);
  const stack = shorten(textOf(thrown, 'stack'), MAX_STACK_LENGTH);
  const parsedStack = parseStack(stack, message);
  return { typeName, message: message || typeName, hasFullStack: parsedStack.length > 0, stack, parsedStack };
}

/** Any thrown value in the attributes of OpenTelemetry's conventions. */
export function exceptionAttributes(thrown: unknown): Record<string, string | undefined> {
  const { typeName, message, stack } = describeThrown(thrown);
  return {
    'exception.type': typeName,
    'exception.message': message,
    'exception.stacktrace': stack || undefined,
  };
}

function describeChain(thrown: unknown): IExceptionDetails[] {
  const chain = [thrown];
  while (chain.length < MAX_CHAIN_LENGTH && isObject(thrown)) {
    thrown = read(thrown, 'cause');
    if (thrown == null || chain.indexOf(thrown) >= 0) break;
    chain.push(thrown);
  }
  const details = chain.map(describeThrown);
  return chain.length === 1
    ? details
    : details.map((one, index) => ({ id: index + 1, outerId: index || undefined, ...one }));
}

/** The item for any thrown value. `fields` are those of `baseData`, such as `severityLevel` and `properties`. */
export function exceptionItem(
  thrown: unknown,
  fields?: ICustomProperties,
  data?: ICustomProperties,
): ITelemetryItem {
  return createItem('Exception', merged(fields, { exceptions: describeChain(thrown) }), data);
}

/** The last item that a span tracked for an error, and the span that it is known to reach next. */
export interface Recording {
  item: ITelemetryItem;
  spanId: string;
  parentSpanId?: string;
  /** Whether the error left the span's callback, and so may end up uncaught. */
  escaped?: boolean;
}

/** Lets an error that travels up through nested spans, and then out of the app, be tracked once. */
export const recordings = /* @__PURE__ */ new WeakMap<object, Recording>();
