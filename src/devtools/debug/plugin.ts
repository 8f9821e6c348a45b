import type { IAppInsightsCore } from '../../core/plugins/types.js';
import type { IConfiguration } from '../../core/config/types.js';
import { describeError } from '../../core/observers/diagnostics.js';
import type { DiagnosticLogger } from '../../core/observers/logger.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import type { INotificationListener, INotifiedItem } from '../../core/observers/notifications.js';
import type { IPerfEvent } from '../../core/observers/perf/types.js';
import type { IProcessTelemetryContext, ITelemetryPlugin } from '../../core/plugins/types.js';
import { attempt, type Report, type Stop } from '../../platform/guard.js';
import type { Fate } from '../model/entry.js';
import { entryOfItem } from './item-entry.js';
import { Journal } from './journal.js';
import { misspellingsIn } from './misspelled-keys.js';
import { Overlay } from './overlay.js';
import { entryOfPerfEvent, mirror, mirrorPerfEvent } from './perf.js';

/** The options of `DebugPlugin`. */
export interface IDebugPluginOptions {
  /** Starts with the panel open, instead of a button that opens it. */
  open?: boolean;
  /** Mirrors spans and perf events to `performance.measure`, for the browser's profiler. */
  measure?: boolean;
}

const QUEUED: Fate = { state: 'queued' };
const UNCLAIMED: Fate = { state: 'unclaimed', reason: 'a plugin kept it back, or no channel reports on it' };

/**
 * An in-page panel that shows each item with its fate, traces, diagnostics, perf events and the config.
 * Without a document it does nothing.
 */
export class DebugPlugin implements ITelemetryPlugin {
  // The script-tag build is a bundle apart from the SDK's, so all of this uses only the core's public members.
  readonly identifier = 'DebugPlugin';
  /** Ahead of every plugin that may drop an item. */
  readonly priority = 1;
  private readonly journal = new Journal();
  private core!: IAppInsightsCore;
  private overlay?: Overlay;
  private stops: Stop[] = [];

  /** A diagnostic could be sent as telemetry, so the panel's own faults go to the console. */
  private readonly report: Report = (error) =>
    this.core.logger.warnToConsole(`DebugPlugin failed: ${describeError(error)}`);

  constructor(private readonly options?: IDebugPluginOptions) {}

  initialize(_config: IConfiguration, core: IAppInsightsCore): void {
    if (typeof document === 'undefined') return;
    this.core = core;
    const overlay = attempt(
      this.report,
      () => new Overlay(core, this.journal, !!this.options?.open, this.report),
    );
    if (!overlay) return;
    this.overlay = overlay;
    for (const diagnostic of (core.logger as DiagnosticLogger).history ?? [])
      this.journal.addDiagnostic(diagnostic);

    const listener = this.createListener();
    core.addNotificationListener(listener);
    const watcher = core.onCfgChange(({ cfg }) => {
      // A watcher runs again for the keys that it has read.
      Object.values(cfg);
      this.record(() => misspellingsIn(cfg).forEach((hint) => this.journal.addHint(hint)));
    });
    this.stops = [
      () => core.removeNotificationListener(listener),
      () => watcher.rm(),
      () => overlay.remove(),
    ];
  }

  processTelemetry(item: ITelemetryItem, context?: IProcessTelemetryContext): void {
    if (!this.overlay) return context?.processNext(item);
    if (this.overlay.hasCaused(item)) return;
    const before = this.core.getStats().tracked;
    context?.processNext(item);
    // Only now has the item its context, and what initializers and redaction have made of it.
    this.record(() => this.addItem(item, this.core.getStats().tracked > before ? QUEUED : UNCLAIMED));
  }

  teardown(): void {
    for (const stop of this.stops.splice(0)) stop();
    this.overlay = undefined;
    this.journal.clear();
  }

  private createListener(): INotificationListener {
    const { journal } = this;
    return {
      eventsSent: (items) => this.record(() => journal.sent(items)),
      eventsRetry: (items, status) => this.record(() => journal.retried(items, status)),
      eventsDiscarded: (items, reason, status) => this.record(() => journal.dropped(items, reason, status)),
      diagnostic: (diagnostic) => this.record(() => journal.addDiagnostic(diagnostic)),
      perfEvent: (event) => this.record(() => this.addPerfEvent(event)),
    };
  }

  /** Notices that were on their way may still come after teardown. */
  private record(change: () => void): void {
    if (this.overlay) attempt(this.report, change);
    this.overlay?.invalidate();
  }

  private addItem(item: INotifiedItem, fate: Fate): void {
    const entry = { ...entryOfItem(item), fates: [fate] };
    this.journal.addItem(entry, item.sequence);
    if (this.options?.measure && entry.kind === 'span') mirror(entry.name, entry.time, entry.duration ?? 0);
  }

  private addPerfEvent(event: IPerfEvent): void {
    // Under `perfEvtsSendAll` a child comes by itself, and again within its parent.
    if (event.isChildEvt()) return;
    this.journal.perfEvents.add(entryOfPerfEvent(event));
    if (this.options?.measure) mirrorPerfEvent(event);
  }
}
