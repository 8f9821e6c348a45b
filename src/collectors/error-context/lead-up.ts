import type { DiscardReasonName } from '../../core/enums.js';
import type { Needs, Reserve } from '../../core/parts.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { monotonicNow } from '../../platform/clock.js';
import { isServer } from '../../platform/host.js';
import { byteLength } from '../../platform/text.js';
import { toText } from '../../platform/values.js';
import { setProperty } from './properties.js';
import type { ILeadUpOptions } from './types.js';

/** How many spans at and above released items are remembered, to release their relatives as those end. */
const MAX_SPAN_IDS = 1000;

interface Waiting {
  item: ITelemetryItem;
  bytes: number;
  since: number;
}

/** The ring of items that sampling left out, which an error releases. They are filtered and redacted already. */
export class LeadUp implements Reserve {
  private ring: Waiting[] = [];
  private spanIds: unknown[] = [];
  private lastErrorAt = -Infinity;

  /** `send` takes an item to the channels. */
  constructor(
    private readonly parts: Needs<'sink' | 'tracing'>,
    private readonly options: Required<ILeadUpOptions>,
    private readonly send: (item: ITelemetryItem) => void,
  ) {}

  admit(item: ITelemetryItem, isSampledIn: () => boolean): boolean {
    if (this.options.isError(item)) {
      // Every error is sent, so none may stand for others that `samplingPercentage` left out.
      item.sampleRate ??= item.ext?.sampling?.rate;
      this.lastErrorAt = monotonicNow();
      this.noteSpans(item);
      // A server's ring holds the items of many users.
      this.release((other) => !isServer() || other.ext?.trace?.traceID === item.ext?.trace?.traceID);
      return true;
    }
    if (isSampledIn()) return true;
    if (this.isAround(item)) {
      this.mark(item);
      // Its parent or its children may have ended since the error, before it linked them to that.
      this.release(this.isAround);
      return true;
    }
    const bytes = byteLength(toText([item.baseData, item.data, item.span]));
    if (bytes > this.options.maxBytes) return this.parts.sink.drop(item, 'SampledOut');
    this.ring.push({ item, bytes, since: monotonicNow() });
    this.count();
    return false;
  }

  /** Drops what is out of bounds, oldest first. No timer does that, so that an idle page has none. */
  count(): number {
    const { maxItems, maxBytes, maxAgeMs } = this.options;
    const { ring } = this;
    let bytes = ring.reduce((sum, waiting) => sum + waiting.bytes, 0);
    while (
      ring.length &&
      (ring.length > maxItems || bytes > maxBytes || monotonicNow() - ring[0].since > maxAgeMs)
    ) {
      bytes -= ring[0].bytes;
      this.parts.sink.drop(ring.shift()!.item, 'SampledOut');
    }
    return ring.length;
  }

  clear(reason: DiscardReasonName): void {
    this.spanIds = [];
    for (const { item } of this.ring.splice(0)) this.parts.sink.drop(item, reason);
  }

  /** The spans around an error end after it. So may their other children, but a span may last all day. */
  private readonly isAround = ({ baseData, ext }: ITelemetryItem): boolean =>
    this.spanIds.includes(baseData?.id) ||
    (this.spanIds.includes(ext?.trace?.parentID) &&
      monotonicNow() - this.lastErrorAt <= this.options.maxAgeMs);

  private release(isRelated: (item: ITelemetryItem) => boolean): void {
    this.count();
    const released = this.ring.filter(({ item }) => isRelated(item));
    this.ring = this.ring.filter((waiting) => !released.includes(waiting));
    for (const { item } of released) {
      this.mark(item);
      this.send(item);
    }
    if (released.length) this.release(this.isAround);
  }

  private mark(item: ITelemetryItem): void {
    item.sampleRate = undefined;
    setProperty(item, 'error.lead_up', true);
    this.noteSpans(item);
  }

  private noteSpans({ baseData, ext }: ITelemetryItem): void {
    // The span that served a page is the parent of all that the page will ever track.
    const { spanId: pageSpanId } = this.parts.tracing.pageTrace();
    const ids = [baseData?.id, ext?.trace?.parentID].filter(
      (id) => id && id !== pageSpanId && !this.spanIds.includes(id),
    );
    this.spanIds = this.spanIds.concat(ids).slice(-MAX_SPAN_IDS);
  }
}
