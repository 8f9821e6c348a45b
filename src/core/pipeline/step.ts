import type { ITelemetryItem } from './item.js';

/** A fixed stage of the pipeline. The core puts it in the plugin chain, among the app's own plugins. @local */
export interface Step {
  readonly identifier: string;
  readonly priority: number;
  /** Returning false keeps the item from the rest of the chain. */
  process(item: ITelemetryItem): boolean | void;
}
