import { DiagnosticCode } from '../enums.js';
import { Callbacks } from '../../platform/callbacks.js';
import type { ITelemetryItem } from './item.js';
import { Plugin } from '../plugins/plugin.js';

/** Sees each item before it is sent, and may change it. Returning false drops it. */
export type TelemetryInitializerFunction = (item: ITelemetryItem) => boolean | void;

export class InitializerPlugin extends Plugin {
  readonly identifier = 'TelemetryInitializerPlugin';
  readonly priority = 199;
  readonly initializers = new Callbacks<TelemetryInitializerFunction>();

  /** @internal */
  protected override start(): void {
    this.untilTeardown(() => this.initializers.take());
  }

  /** @internal */
  override process(item: ITelemetryItem): boolean {
    for (const initializer of this.initializers.all) {
      try {
        if (initializer(item) === false) return this.core.drop(item, 'Filtered');
      } catch (error) {
        this.core.fault(DiagnosticCode.CallbackFailed, 'A telemetry initializer', error);
      }
    }
    return true;
  }
}
