import { ownMessage } from '../errors/details.js';
import { describeAll, exceptionAttributes } from '../errors/exception.js';

export const CAUSED_BY = '\nCaused by: ';

/** The `exception.*` attributes of a log record. The errors inside the thrown one follow in the stack trace. */
export function logExceptionAttributes(thrown: unknown): Record<string, string | undefined> {
  const traces = describeAll(thrown).map((details, index) => {
    const { typeName, stack } = details;
    const message = ownMessage(details)!;
    // Only V8 begins a stack with the error's message.
    return !index || stack.includes(message) ? stack : `${typeName}: ${message}\n${stack}`.trim();
  });
  return { ...exceptionAttributes(thrown), 'exception.stacktrace': traces.join(CAUSED_BY) || undefined };
}
