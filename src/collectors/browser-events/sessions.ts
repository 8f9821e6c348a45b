import type { Needs } from '../../core/parts.js';
import { createItem } from '../../core/pipeline/item.js';
import { epochOfReading } from '../../platform/clock.js';
import { isoTime } from '../../platform/times.js';
import type { Stop } from '../../platform/guard.js';
import type { ITelemetryContext } from '../context/types.js';

/** Tracks `session.start` and `session.end`. It stores nothing, so of the tabs in a session, the one that began it does. */
export class SessionEvents {
  readonly stop: Stop;
  /** The session of the last item, and that item's time. */
  private last?: { id: string; time: number };
  /** A first session that is older than this was begun by an earlier page. */
  private since: number;
  private isTracking = false;

  /** `isFirst` is false if this page's sessions have been followed before. */
  constructor(
    private readonly parts: Needs<'consent' | 'plugins' | 'sink'>,
    isFirst: boolean,
  ) {
    this.since = isFirst ? Math.floor(epochOfReading(0)) : Date.now();
    // The session after a denial must not name the one before it.
    this.stop = parts.consent.onDeny(() => (this.last = undefined));
  }

  /** To be called for each item once it has its session, since items are what begins and renews one. */
  look(): void {
    const context = this.parts.plugins.get<{ context?: ITelemetryContext }>(
      'AppInsightsPropertiesPlugin',
    )?.context;
    const id = context?.getSessionId();
    if (!id || this.isTracking) return;
    const { last } = this;
    this.last = { id, time: Date.now() };
    if (id === last?.id) return;

    const { id: automaticId, acquisitionDate, renewalDate } = context!.sessionManager.automaticSession;
    // One that was taken over from another tab has been renewed since it began. The app's own id has no dates.
    const beganHere =
      id !== automaticId ? !!last : last ? acquisitionDate === renewalDate : acquisitionDate! >= this.since;
    if (!beganHere) return;
    this.isTracking = true;
    if (last) this.track('session.end', last.id, last.time);
    this.track('session.start', id, Date.now(), last?.id);
    this.isTracking = false;
  }

  private track(name: string, id: string, time: number, previousId?: string): void {
    const properties = { 'session.id': id, ...(previousId && { 'session.previous_id': previousId }) };
    const item = createItem('Event', { name, properties });
    item.time = isoTime(time);
    item.ext!.app = { sesId: id };
    this.parts.sink.track(item);
  }
}
