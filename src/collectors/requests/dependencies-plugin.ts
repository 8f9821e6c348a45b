import { DiagnosticCode, DistributedTracingModes } from '../../core/enums.js';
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
import { fetchInstrumentation } from './fetch.js';
import {
  type DependencyInitializerFunction,
  type DependencyListenerFunction,
  type IDependencyInitializerDetails,
  REQUEST_DEFAULTS,
} from './types.js';
import { xhrInstrumentation } from './xhr.js';

/** Tracks dependencies: fetch and XHR by itself, and others when told. */
export class DependenciesPlugin extends Plugin<typeof REQUEST_DEFAULTS> {
  readonly identifier = 'AjaxDependencyPlugin';
  readonly priority = 120;
  /** @internal */
  readonly listeners = new Callbacks<DependencyListenerFunction>();
  private readonly initializers = new Callbacks<DependencyInitializerFunction>();
  private requestsThisView = 0;

  constructor() {
    super(REQUEST_DEFAULTS);
  }

  trackDependencyData(dependency: IDependencyTelemetry, properties?: ICustomProperties): void {
    attempt(this.parts.diagnostics.report, () =>
      this.track({
        item: fieldsOf(dependency) as IDependencyTelemetry,
        properties: merged(properties),
        sysProperties: {},
      }),
    );
  }

  addDependencyListener(listener: DependencyListenerFunction): { remove(): void } {
    return { remove: this.listeners.add(listener) };
  }

  addDependencyInitializer(initializer: DependencyInitializerFunction): { remove(): void } {
    return { remove: this.initializers.add(initializer) };
  }

  /** @internal */
  track(details: IDependencyInitializerDetails, begun?: ConsentMark): void {
    const { diagnostics, sink } = this.parts;
    const isDropped = this.initializers.all.some(
      (initializer) => attempt(diagnostics.reportCallback, () => initializer(details)) === false,
    );
    const item = itemOf('RemoteDependency', details.item, details.properties);
    const fields = item.baseData!;
    item.ext = merged(details.sysProperties);
    if (
      this.setting('distributedTracingMode') !== DistributedTracingModes.AI &&
      /[^.]$/.test(fields.id ?? '')
    )
      fields.id += '.';
    if (isDropped) sink.drop(item, 'Filtered');
    else sink.track(item, begun);
  }

  /** @internal Says whether one more request may be tracked in this page view. */
  countRequest(): boolean {
    const limit = this.setting('maxAjaxCallsPerView');
    // Without pages there are no views to reset the count.
    if (limit < 0 || hostKind() !== 'page' || this.requestsThisView++ < limit) return true;
    this.parts.diagnostics.warn(
      DiagnosticCode.LimitReached,
      `Requests are not tracked until the next page view: maxAjaxCallsPerView is ${limit}.`,
    );
    return false;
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
