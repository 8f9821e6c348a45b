import { DiagnosticCode, DistributedTracingModes } from '../../core/enums.js';
import type { INotifiedItem } from '../../core/observers/notifications.js';
import type { ConsentMark } from '../../core/pipeline/consent.js';
import { Callbacks } from '../../platform/callbacks.js';
import { installWhile } from '../../core/plugins/instrumentation.js';
import type { ICustomProperties } from '../../core/pipeline/item.js';
import { Plugin } from '../../core/plugins/plugin.js';
import { attempt } from '../../platform/guard.js';
import { hostKind, isServer } from '../../platform/host.js';
import { merged } from '../../platform/values.js';
import type { IDependencyTelemetry } from '../telemetry-types.js';
import { fieldsOf, itemOf } from '../track.js';
import { type RequestDefaults, requestDefaults } from './defaults.js';
import { fetchInstrumentation, xhrInstrumentation } from './instrumentations.js';
import type {
  DependencyInitializerFunction,
  DependencyListenerFunction,
  IDependencyInitializerDetails,
} from './types.js';

/** Tracks dependencies: fetch and XHR by itself, and others when told. */
export class DependenciesPlugin extends Plugin<RequestDefaults> {
  readonly identifier = 'AjaxDependencyPlugin';
  readonly priority = 120;
  /** @internal */
  readonly listeners = new Callbacks<DependencyListenerFunction>();
  private readonly initializers = new Callbacks<DependencyInitializerFunction>();
  private requestsThisView = 0;

  constructor() {
    super(requestDefaults());
  }

  /** Tracks a call to another service that is not collected automatically. */
  trackDependencyData(dependency: IDependencyTelemetry, properties?: ICustomProperties): void {
    attempt(this.parts.diagnostics.report, () =>
      this.track({
        item: fieldsOf(dependency) as IDependencyTelemetry,
        properties: merged(properties),
        sysProperties: {},
      }),
    );
  }

  /** The listener sees each fetch and XHR before it is sent. */
  addDependencyListener(listener: DependencyListenerFunction): { remove(): void } {
    return { remove: this.listeners.add(listener) };
  }

  /** The initializer sees each dependency before it is tracked. Returning false drops it. */
  addDependencyInitializer(initializer: DependencyInitializerFunction): { remove(): void } {
    return { remove: this.initializers.add(initializer) };
  }

  private track(details: IDependencyInitializerDetails, begun?: ConsentMark): INotifiedItem {
    const isDropped = this.initializers.all.some(
      (initializer) => attempt(this.parts.diagnostics.reportCallback, () => initializer(details)) === false,
    );
    const item = itemOf('RemoteDependency', details.item, details.properties);
    const fields = item.baseData!;
    item.ext = merged(details.sysProperties);
    if (
      this.setting('distributedTracingMode') !== DistributedTracingModes.AI &&
      /[^.]$/.test(fields.id ?? '')
    )
      fields.id += '.';
    if (isDropped) this.parts.sink.drop(item, 'Filtered');
    else this.parts.sink.track(item, begun);
    return item;
  }

  /** @internal */
  trackRequest(details: IDependencyInitializerDetails, begun: ConsentMark): void {
    const limit = this.setting('maxAjaxCallsPerView');
    // Without pages there are no views to reset the count.
    if (limit >= 0 && this.requestsThisView >= limit && hostKind() === 'page') {
      this.parts.diagnostics.warn(
        DiagnosticCode.LimitReached,
        `Requests are not tracked until the next page view: maxAjaxCallsPerView is ${limit}.`,
      );
    } else if (!this.track(details, begun).isDropped) this.requestsThisView++;
  }

  /** @internal */
  resetCount(): void {
    this.requestsThisView = 0;
  }

  /** @internal */
  protected override start(): void {
    const { core, setting } = this;
    // A server's `fetch` is its framework's too, and a service worker relays requests that their page tracks.
    if (isServer() || 'ServiceWorkerGlobalScope' in globalThis) return;
    this.untilTeardown(
      installWhile(core, fetchInstrumentation, () => !setting('disableFetchTracking')),
      installWhile(core, xhrInstrumentation, () => !setting('disableAjaxTracking')),
    );
  }
}
