import { activeContext } from '../../context/active.js';
import { epochNow } from '../../platform/clock.js';
import { newTraceId } from '../../platform/ids.js';
import type { Happening, Ids } from './happening.js';
import type { ILazySpan } from './types.js';

const MAX_HAPPENINGS = 1000;

/** Room beyond that for errors, and for changes of the user. */
const RESERVE = 100;
const URGENT = /uncaught|Exception|User/;

/** The ids that the server sent with the page, as the SDK will read them. */
function servedIds(): Ids {
  const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  const header =
    globalThis.document?.querySelector<HTMLMetaElement>('meta[name=traceparent]')?.content ??
    navigation?.serverTiming?.find(({ name }) => name === 'traceparent')?.description;
  const [, traceId = newTraceId(), spanId = ''] = /-([\da-f]{32})-([\da-f]{16})-/.exec(header!) ?? [];
  return { traceId, spanId };
}

/** The app may change what it passed while that waits. As in the SDK, two levels are copied. */
function copyOf(value: unknown, depth: number): unknown {
  return depth && (value as object | undefined)?.constructor === Object
    ? Object.fromEntries(Object.entries(value!).map(([key, member]) => [key, copyOf(member, depth - 1)]))
    : value;
}

/** The bounded list of what has happened, and the trace that things are happening in. */
export class Recording {
  happenings: Happening[] = [];
  /** How many found no room. */
  overflow = 0;
  isDenied = false;
  /** The SDK takes this key over, so that flows which are under way keep their spans. */
  readonly spanKey = Symbol();
  readonly loadIds = servedIds();
  page = { ...this.loadIds, pageName: globalThis.location?.pathname };

  /** `hurry` asks for the SDK. */
  constructor(private readonly hurry: () => void) {}

  activeSpan(): ILazySpan | undefined {
    return activeContext().getValue(this.spanKey) as ILazySpan | undefined;
  }

  /** Without `traceId`, it is the trace of the page's load. */
  enterRoute(pageName: string, traceId?: string): void {
    this.page = { ...(traceId ? { traceId, spanId: '' } : this.loadIds), pageName };
  }

  /** Says whether it was recorded. */
  add(type: string, args: unknown[], more?: Partial<Happening>): boolean {
    const isUrgent = URGENT.test(type);
    // What has begun may always end, so that no span or request stays open.
    const limit = /^(end|response|leave)$/.test(type) ? Infinity : MAX_HAPPENINGS + (isUrgent ? RESERVE : 0);
    const isFull = this.happenings.length >= limit;
    if (this.isDenied && !/User/.test(type)) return false;
    if (isFull) this.overflow++;
    else {
      this.happenings.push({
        type,
        args: args.map((arg) => copyOf(arg, 2)),
        time: epochNow(),
        url: globalThis.location?.href,
        title: globalThis.document?.title,
        page: this.page,
        parent: this.activeSpan()?.spanContext(),
        ...more,
      });
    }
    if (isFull || /uncaught|Exception/.test(type) || (args[0] as { type?: string })?.type === 'error')
      this.hurry();
    return !isFull;
  }

  /** Forgets all but who the user is, which is the app's own state. */
  forget(): void {
    this.happenings = this.happenings.filter(({ type }) => /User/.test(type));
  }
}
