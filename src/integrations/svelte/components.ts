import type { ITelemetryItem } from '../../core/pipeline/item.js';
import type { IExceptionDetails } from '../../errors/details.js';

/** A frame in a component's file. An `async` frame only waits for the code that failed. */
const COMPONENT_FRAME = /^(?!.*async[ *])(?: +at |[^@\n]*@).*[/\\]([^/\\\n]+\.svelte)(?:\?\S*)?:\d/m;

/** In development, Svelte adds such a line to an error's message for each component around the failing effect. */
const COMPONENT_LINE = /^(?:\t| {2})in (.+\.svelte)$/gm;

/**
 * A telemetry initializer that gives an error the components that its text names. Most errors of components reach
 * no hook of SvelteKit's, and are tracked as uncaught ones. A production build names none.
 */
export function addComponents({ baseType, baseData }: ITelemetryItem): void {
  const details: IExceptionDetails | undefined = baseData?.exceptions?.[0];
  if (baseType !== 'ExceptionData' || !details) return;
  const names = [...`${details.message}`.matchAll(COMPONENT_LINE)].map((line) => line[1]);
  const component = COMPONENT_FRAME.exec(details.stack)?.[1];
  const properties = (baseData!.properties ??= {});
  if (component) properties.component ??= component;
  if (names.length) properties.componentStack ??= names.join('\n');
}
