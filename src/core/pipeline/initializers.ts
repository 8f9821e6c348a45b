import { Callbacks } from '../../platform/callbacks.js';
import { DiagnosticCode } from '../enums.js';
import type { Needs } from '../parts.js';
import type { ITelemetryItem } from './item.js';
import type { Step } from './step.js';

/** Sees each item before it is sent, and may change it. Returning false drops it. */
export type TelemetryInitializerFunction = (item: ITelemetryItem) => boolean | void;

/** Runs the app's telemetry initializers. */
export class InitializerStep implements Step {
  readonly identifier = 'TelemetryInitializerPlugin';
  readonly priority = 199;
  readonly initializers = new Callbacks<TelemetryInitializerFunction>();

  constructor(private readonly parts: Needs<'diagnostics' | 'sink'>) {}

  process(item: ITelemetryItem): boolean {
    for (const initializer of this.initializers.all) {
      try {
        if (initializer(item) === false) return this.parts.sink.drop(item, 'Filtered');
      } catch (error) {
        this.parts.diagnostics.fault(DiagnosticCode.CallbackFailed, 'A telemetry initializer', error);
      }
    }
    return true;
  }
}
