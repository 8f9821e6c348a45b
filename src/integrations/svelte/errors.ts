import type { IAdapterHost } from '../../collectors/routes/reports.js';
import { hasDocument } from '../../platform/globals.js';
import { reportFrameworkError } from '../frameworks/errors.js';
import { replacesEarlierInstance } from '../frameworks/hot-reload.js';
import { addComponents } from './components.js';
import { templateOf } from './navigation.js';

/** What the adapter reads of the argument of SvelteKit's `handleError` hooks. */
export interface IHandleErrorInput {
  error: unknown;
  status: number;
  event: { url: URL; route: { id: string | null } };
}

/** Does what SvelteKit does for an app without the hook. Its server prints no stack for a page that is not found. */
function print({ error, status, event }: IHandleErrorInput): void {
  console.error(status === 404 && !hasDocument() ? `[404] ${event.url.pathname}` : error);
}

/**
 * Makes the `handleError` hook, for the client or the server. It tracks the error, unless its status is below 500,
 * and gives the result of `handler`. Without one it prints the error, as SvelteKit would. From this call on, errors
 * in a development build name their component, uncaught ones too.
 */
export function handleErrorWith<Input extends IHandleErrorInput, Result = void>(
  appInsights: IAdapterHost,
  handler?: (input: Input) => Result,
): (input: Input) => Result {
  replacesEarlierInstance(appInsights);
  appInsights.addTelemetryInitializer?.(addComponents);
  return (input) => {
    const { error, status, event } = input;
    if (status >= 500) reportFrameworkError(appInsights, error, { route: templateOf(event.route) });
    return (handler ?? print)(input) as Result;
  };
}
