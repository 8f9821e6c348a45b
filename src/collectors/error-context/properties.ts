import type { ITelemetryItem } from '../../core/pipeline/item.js';
import type { IExceptionDetails } from '../../errors/details.js';

export function setProperty({ baseData }: ITelemetryItem, name: string, value: string | boolean): void {
  if (baseData) baseData.properties = { ...baseData.properties, [name]: value };
}

/** The URLs of the scripts in an error's stacks. */
export function scriptsOf({ baseData }: ITelemetryItem): string[] {
  const exceptions: IExceptionDetails[] = baseData?.exceptions ?? [];
  return exceptions.flatMap(({ parsedStack = [] }) => parsedStack.map(({ fileName }) => fileName));
}
