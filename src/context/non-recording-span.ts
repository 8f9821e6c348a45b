import type { HrTime } from '../platform/times.js';
import type {
  IDistributedTraceContext,
  IOTelAttributes,
  IOTelEvent,
  IOTelLink,
  IOTelSpanStatus,
  IReadableSpan,
} from './span-types.js';

/** A span that only carries a context: one that was not sampled, or one from another process. */
export class NonRecordingSpan implements IReadableSpan {
  ended = false;
  /** @internal When it ended, in epoch milliseconds. Its public times are all zero. */
  endMs?: number;
  readonly startTime: HrTime = [0, 0];
  readonly endTime = this.startTime;
  readonly duration = this.startTime;
  readonly status: IOTelSpanStatus = { code: 0 };
  readonly attributes: IOTelAttributes = {};
  readonly events: IOTelEvent[] = [];
  readonly links: IOTelLink[] = [];
  readonly droppedAttributesCount = 0;
  readonly droppedEventsCount = 0;
  readonly droppedLinksCount = 0;

  constructor(
    private readonly context: IDistributedTraceContext,
    readonly name = '',
    readonly kind = 0,
  ) {}

  spanContext(): IDistributedTraceContext {
    return this.context;
  }

  isRecording(): boolean {
    return false;
  }

  setAttribute(): this {
    return this;
  }

  setAttributes(): this {
    return this;
  }

  addEvent(): this {
    return this;
  }

  addLink(): this {
    return this;
  }

  addLinks(): this {
    return this;
  }

  setStatus(): this {
    return this;
  }

  updateName(): this {
    return this;
  }

  recordException(): void {}

  end(): void {
    this.ended = true;
    this.endMs ??= Date.now();
  }
}
