import { activeContext } from '../context/active.js';
import { pageTraceContext } from '../context/span-context.js';
import type { IDistributedTraceContext, IReadableSpan, ISpanContext } from '../context/span-types.js';
import { noteNewRoute } from '../context/timer-frames.js';
import { optionalGlobal } from '../platform/globals.js';
import { newTraceId } from '../platform/ids.js';
import type { ConsentGate } from './pipeline/consent.js';
import type { ICustomProperties } from './pipeline/item.js';

/** Which trace telemetry belongs to: that of the active span, or else the page's. */
export class Tracing {
  /** Each core has an active span of its own, so instances on one page do not adopt each other's. */
  spanKey = Symbol('span');
  private page?: IDistributedTraceContext | null;
  /** The path that the page's trace was named after. It stays when the address changes. */
  private path?: string;
  private isPathForgotten = false;

  /** `current` gives the active span's context, or else the page's. */
  constructor(
    private readonly consent: ConsentGate,
    readonly current: () => IDistributedTraceContext,
  ) {
    consent.onDeny(() => (this.isPathForgotten = true));
  }

  activeSpan(): IReadableSpan | undefined {
    return activeContext().getValue(this.spanKey) as IReadableSpan | undefined;
  }

  /** The trace that telemetry joins when no span is active. */
  pageTrace(): IDistributedTraceContext {
    return (this.page ??= pageTraceContext(newTraceId(), this.readPath()));
  }

  setPageTrace(context: IDistributedTraceContext | null | undefined): void {
    this.page = context;
    noteNewRoute();
  }

  /** The `ext.trace` of an item under `parent`, by default the active span or the page. */
  traceOfItem({ traceId, spanId, traceFlags }: ISpanContext = this.current()): ICustomProperties {
    const page = this.pageTrace();
    if (this.isPathForgotten && !this.consent.isDenied) {
      this.isPathForgotten = false;
      if (page.pageName === this.path) page.pageName = this.readPath();
    }
    return { traceID: traceId, parentID: spanId || undefined, traceFlags, name: page.pageName };
  }

  private readPath(): string | undefined {
    return (this.path = optionalGlobal('location')?.pathname);
  }
}
