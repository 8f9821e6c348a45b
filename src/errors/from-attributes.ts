import type { ICustomProperties } from '../core/pipeline/item.js';
import { toText } from '../platform/values.js';
import { detailsOf, type IExceptionDetails } from './details.js';

/** Moves the `exception.*` attributes to where `ignoreErrors` and the portal's failure views look for them. */
export function takeException(properties: ICustomProperties): IExceptionDetails {
  const [typeName, message, stack] = ['type', 'message', 'stacktrace'].map((field) => {
    const value = properties['exception.' + field];
    delete properties['exception.' + field];
    return toText(value ?? '');
  });
  return detailsOf(typeName, message, stack);
}
