import { DiagnosticCode } from '../../core/enums.js';
import { isFailure, type ITelemetryItem } from '../../core/pipeline/item.js';
import { Plugin } from '../../core/plugins/plugin.js';
import { attempt } from '../../platform/guard.js';
import { isServer } from '../../platform/host.js';
import { toText } from '../../platform/values.js';
import { Breadcrumbs } from './breadcrumbs.js';
import { addDebugIds } from './debug-ids.js';
import { LeadUp } from './lead-up.js';
import { foreignSource, watchFailures } from './noise.js';
import { setProperty } from './properties.js';
import type { IErrorContextOptions, ILeadUpOptions } from './types.js';

/** Gives errors what led up to them, breadcrumbs and debug IDs, and tells the app's own from noise. */
export class ErrorContextPlugin extends Plugin {
  readonly identifier = 'ErrorContextPlugin';
  /** Before the app's initializers, which must see all that it adds. */
  readonly priority = 190;
  private breadcrumbs?: Breadcrumbs;

  constructor(private readonly options: IErrorContextOptions = {}) {
    super();
  }

  /** @internal */
  protected override start(): void {
    const { parts, options } = this;
    const { sink, consent } = parts;
    const maxBreadcrumbs = this.limit('maxBreadcrumbs', options.maxBreadcrumbs, 20);
    // On a server they would mix the doings of many users.
    const breadcrumbs = (this.breadcrumbs =
      maxBreadcrumbs && !isServer()
        ? new Breadcrumbs(parts, maxBreadcrumbs, options.filterBreadcrumb)
        : undefined);
    const leadUp = options.leadUp === false ? undefined : this.createLeadUp(options.leadUp ?? {});

    sink.reserve = {
      admit(item, isSampledIn) {
        breadcrumbs?.note(item);
        return leadUp?.admit(item, isSampledIn) ?? (isSampledIn() || sink.drop(item, 'SampledOut'));
      },
      count: () => leadUp?.count() ?? 0,
    };
    this.untilTeardown(
      ...(breadcrumbs?.watch() ?? []),
      ...watchFailures(parts, options, this.limit('maxReportsPerMinute', options.maxReportsPerMinute, 10)),
      consent.onDeny(() => {
        breadcrumbs?.clear();
        leadUp?.clear('ConsentDenied');
      }),
      () => {
        leadUp?.clear('SampledOut');
        sink.reserve = undefined;
      },
    );
  }

  /** @internal */
  override process(item: ITelemetryItem): boolean {
    if (item.baseType !== 'ExceptionData') return true;
    const source = foreignSource(item, this.options.appUrls);
    if (source && this.options.foreignErrors === 'drop') return this.parts.sink.drop(item, 'Filtered');
    const trail = this.breadcrumbs?.toJson();
    if (source) setProperty(item, 'error.source', source);
    if (trail) setProperty(item, 'error.breadcrumbs', trail);
    addDebugIds(item);
    return true;
  }

  private createLeadUp({ maxItems, maxBytes, maxAgeMs, isError = isFailure }: ILeadUpOptions): LeadUp {
    const { core, parts } = this;
    const options = {
      maxItems: this.limit('maxItems', maxItems, 100),
      maxBytes: this.limit('maxBytes', maxBytes, 200000),
      maxAgeMs: this.limit('maxAgeMs', maxAgeMs, 60000),
      // Noise is no reason to send a user's last minute.
      isError: (item: ITelemetryItem) =>
        !item.baseData?.properties?.['error.source'] &&
        !!attempt(parts.diagnostics.reportCallback, () => isError(item)),
    };
    const send = (item: ITelemetryItem): void =>
      core.getProcessTelContext().createNew(null, core.getChannels()[0]).processNext(item);
    return new LeadUp(parts, options, send);
  }

  private limit(name: string, given: unknown, fallback: number): number {
    if (given == null || (given as number) >= 0) return Number(given ?? fallback);
    this.parts.diagnostics.warn(
      DiagnosticCode.InvalidConfig,
      `${name} must be 0 or more, not "${toText(given)}".`,
    );
    return fallback;
  }
}
