import type { IDiagnostic } from '../../core/observers/types.js';
import { type DiscardReasonName, EventsDiscardedReason, LoggingSeverity } from '../../core/enums.js';
import type { INotifiedItem } from '../../core/observers/notifications.js';
import { describeBaseData } from '../model/base-data.js';
import type { Entry, Fate } from '../model/entry.js';
import { DEFAULT_MAX_ITEMS, EntryStore } from '../model/store.js';

const MAX_DIAGNOSTICS = 500;
const MAX_PERF_EVENTS = 2000;

const DISCARD_REASONS: Record<DiscardReasonName, string> = {
  Unknown: 'no reason was given',
  NonRetryableStatus: 'the endpoint refused it',
  InvalidEvent: 'it could not be encoded',
  SizeLimitExceeded: 'it is too large',
  KillSwitch: 'disableTelemetry is set',
  QueueFull: 'the queue was full',
  BeaconSendFailure: 'it could be neither sent nor stored at exit',
  RetriesExhausted: 'every retry failed',
  Expired: 'it waited too long',
  ConsentDenied: 'consent is denied',
  RateLimited: 'it exceeded a rate limit',
  Filtered: 'filtered by an initializer or ignoreErrors',
  SampledOut: 'sampled out by samplingPercentage',
  Unloaded: 'the SDK was unloaded',
};

function explainDiscard(reason: number, status?: number): string {
  const names = Object.keys(DISCARD_REASONS) as DiscardReasonName[];
  const name = names.find((known) => EventsDiscardedReason[known] === reason);
  return (name ? DISCARD_REASONS[name] : `reason ${reason}`) + (status ? ` (HTTP ${status})` : '');
}

/** A channel's news of an item replaces its earlier news. A drop stands, though other parts of the item arrive. */
function updateFate(entry: Entry, news: Fate): void {
  const fates = entry.fates ?? [];
  const earlier = fates.find(({ channel }) => channel === news.channel);
  if (earlier?.state === 'dropped') return;
  const retries = (earlier?.retries ?? 0) + (news.state === 'retried' ? 1 : 0);
  entry.fates = [
    ...fates.filter((fate) => fate.channel && fate !== earlier),
    { ...news, retries: retries || undefined },
  ];
}

/** What the overlay remembers. Each sort has its own bound, so that a flood of one leaves the others. */
export class Journal {
  readonly items = new EntryStore(DEFAULT_MAX_ITEMS, (entry) => this.forget(entry));
  readonly diagnostics = new EntryStore(MAX_DIAGNOSTICS);
  readonly perfEvents = new EntryStore(MAX_PERF_EVENTS);
  private readonly hints = new Set<string>();
  private readonly bySequence = new Map<number, Entry>();
  private readonly sequences = new WeakMap<Entry, number>();
  /** News of items up to this one may concern what was cleared or crowded out. */
  private lastForgotten = 0;

  entries(): Entry[] {
    return this.items.all().concat(this.diagnostics.all(), this.perfEvents.all());
  }

  clear(): void {
    for (const store of [this.items, this.diagnostics, this.perfEvents]) store.clear();
  }

  addItem(entry: Entry, sequence: number | undefined): void {
    if (sequence) {
      this.bySequence.set(sequence, entry);
      this.sequences.set(entry, sequence);
    }
    this.items.add(entry);
  }

  addDiagnostic({ severity, code, message }: IDiagnostic): void {
    const failed = severity === LoggingSeverity.CRITICAL;
    const level = failed ? 'error' : severity === LoggingSeverity.WARNING ? 'warn' : 'debug';
    this.diagnostics.add({
      kind: 'diagnostic',
      time: Date.now(),
      name: message,
      level,
      failed,
      attributes: { code },
    });
  }

  /** Something that the overlay has noticed itself. Each is listed once. */
  addHint(hint: string): void {
    if (this.hints.has(hint)) return;
    this.hints.add(hint);
    this.diagnostics.add({ kind: 'diagnostic', time: Date.now(), name: hint, level: 'warn' });
  }

  sent(items: INotifiedItem[]): void {
    this.hear(items, { state: 'sent' });
  }

  retried(items: INotifiedItem[], status: number): void {
    // An item from storage has no sequence, so each of its retries would look like another item.
    const known = items.filter(({ sequence }) => sequence);
    this.hear(known, { state: 'retried', reason: status ? `HTTP ${status}` : 'no reply' });
  }

  dropped(items: INotifiedItem[], reason: number, status?: number): void {
    this.hear(items, { state: 'dropped', reason: explainDiscard(reason, status) });
  }

  private hear(items: INotifiedItem[], news: Fate): void {
    // A span and each of its events are reported under one sequence.
    const heard = new Set<Entry>();
    for (const item of items) {
      const entry = this.bySequence.get(item.sequence!) ?? this.standIn(item);
      if (!entry || heard.has(entry)) continue;
      heard.add(entry);
      updateFate(entry, { ...news, channel: item.channel });
    }
  }

  /** An entry for an item that never passed the overlay, of which a notice keeps only the type. */
  private standIn({ baseType, sequence, channel }: INotifiedItem): Entry | undefined {
    if (sequence && sequence <= this.lastForgotten) return undefined;
    const passedBy = sequence ? 'tracked before the overlay loaded' : 'from storage';
    const origin = channel ? passedBy : 'that the overlay did not see';
    const { kind } = describeBaseData(baseType, {});
    const entry: Entry = { kind, time: Date.now(), name: `(an item ${origin})` };
    this.addItem(entry, sequence);
    return entry;
  }

  private forget(entry: Entry): void {
    const sequence = this.sequences.get(entry) ?? 0;
    this.bySequence.delete(sequence);
    this.lastForgotten = Math.max(this.lastForgotten, sequence);
  }
}
