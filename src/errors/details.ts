import { type IStackFrame, parseStack } from './stack.js';

export { ownMessage } from '../core/pipeline/own-message.js';

/** One error of an exception item. @wire */
export interface IExceptionDetails {
  id?: number;
  outerId?: number;
  typeName: string;
  /** As the Application Insights SDK words it, such as `TypeError: x`, since apps' filters match that. */
  message: string;
  hasFullStack: boolean;
  stack: string;
  parsedStack: IStackFrame[];
  /** What `message` has before the error's own. A second copy of the message would escape an app's scrubbing. */
  prefix?: string;
  /** What an envelope has in its place: the type, without a wrapper's words such as `Uncaught`. */
  typePrefix?: string;
}

/** What the Application Insights SDK puts before the message of an error of this name. */
export function typePrefixOf(name: string, message: string): string {
  return /^(String|Object|Error|)$/.test(name) || message.indexOf(name) >= 0 ? '' : name + ': ';
}

/** `name` is the error's `name`, which for a subclass may differ from its type. */
export function detailsOf(
  typeName: string,
  message: string,
  stack: string,
  name = typeName,
): IExceptionDetails {
  const prefix = message && typePrefixOf(name, message);
  const parsedStack = parseStack(stack, message);
  const hasFullStack = parsedStack.length > 0;
  return {
    typeName,
    message: prefix + message,
    hasFullStack,
    stack,
    parsedStack,
    prefix,
    typePrefix: prefix,
  };
}
