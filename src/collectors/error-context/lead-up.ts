import type { DiscardReasonName } from '../../core/enums.js';
import type { Needs, Reserve } from '../../core/parts.js';
import type { ITelemetryItem } from '../../core/pipeline/item.js';
import { monotonicNow } from '../../platform/clock.js';
import { isServer } from '../../platform/host.js';
import { byteLength } from '../../platform/text.js';
import { toText } from '../../platform/values.js';
import { setProperty } from './properties.js';
import type { ILeadUpOptions } from './types.js';

/** How many spans above released items are remembered, to release them when they end. */
const MAX_ANCESTORS = 1000;

interface Waiting {
  item: ITelemetryItem;
  bytes: number;
  since: number;
}

/** The ring of items that sampling left out, which an error releases. They are filtered and redacted already. */
export class LeadUp implements Reserve {
  private ring: Waiting[] = [];
  private ancestors: unknown[] = [];

  /** `send` takes an item to the channels. */
  constructor(
    private readonly parts: Needs<'sink'>,
    private readonly options: Required<ILeadUpOptions>,
    private readonly send: (item: ITelemetryItem) => void,
  ) {}

  admit(item: ITelemetryItem, isSampledIn: () => boolean): boolean {
    if (this.options.isError(item)) {
      // Every error is sent, so none may stand for others that `samplingPercentage` left out.
      item.sampleRate ??= item.ext?.sampling?.rate;
      this.release(item);
      return true;
    }
    if (isSampledIn()) return true;
    // The spans around an error end after it, and so may their other children.
    const isAround = [item.baseData?.id, item.ext?.trace?.parentID].some(
      (id) => id && this.ancestors.includes(id),
    );
    if (isAround) {
      this.mark(item);
    } else {
      const bytes = byteLength(toText([item.baseData, item.data, item.span]));
      this.ring.push({ item, bytes, since: monotonicNow() });
      this.count();
    }
    return isAround;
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
    this.ancestors = [];
    for (const { item } of this.ring.splice(0)) this.parts.sink.drop(item, reason);
  }

  private release(error: ITelemetryItem): void {
    this.count();
    this.noteParent(error);
    // A server's ring holds the items of many users.
    const isRelated = ({ item }: Waiting): boolean =>
      !isServer() || item.ext?.trace?.traceID === error.ext?.trace?.traceID;
    const released = this.ring.filter(isRelated);
    this.ring = this.ring.filter((waiting) => !isRelated(waiting));
    for (const { item } of released) {
      this.mark(item);
      this.send(item);
    }
  }

  private mark(item: ITelemetryItem): void {
    item.sampleRate = undefined;
    setProperty(item, 'error.lead_up', true);
    this.noteParent(item);
  }

  private noteParent({ ext }: ITelemetryItem): void {
    this.ancestors = this.ancestors.concat(ext?.trace?.parentID ?? []).slice(-MAX_ANCESTORS);
  }
}
