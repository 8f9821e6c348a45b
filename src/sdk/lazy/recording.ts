import { activeContext } from '../../context/active.js';
import type { Consent } from '../../core/config/options.js';
import { attempt, ignore, listen, type Report, type Stop } from '../../platform/guard.js';
import type { HookOwner } from '../../platform/hooking.js';
import { loadTrace } from './early-ids.js';
import type { Happening, PageTrace } from './happening.js';
import type { ILazySpan } from './types.js';

const MAX_HAPPENINGS = 1000;

/** Errors, and changes of the user, have room up to this. */
const MAX_WITH_RESERVE = 1100;

/** The app may change what it passed while that waits. As in the SDK, two levels are copied. */
function copyOf(value: unknown, depth: number): unknown {
  if (!depth || (value as object | undefined)?.constructor !== Object) return value;
  const copy: Record<string, unknown> = { ...(value as object) };
  for (const key of Object.keys(copy)) copy[key] = copyOf(copy[key], depth - 1);
  return copy;
}

/** The bounded list of what has happened, the trace that things are happening in, and the hooks that feed it. */
export class Recording implements HookOwner {
  happenings: Happening[] = [];
  /** How many found no room. */
  overflow = 0;
  /** The answers that the user has given, in order. */
  readonly answers: Consent[] = [];
  /** The last of them. */
  answer: Consent = 'granted';
  /** Whether a router reports the routes, so that a change of the history alone is none. */
  hasRouter?: boolean;
  /** What takes its event listeners off the page. */
  readonly stops: Stop[] = [];
  readonly report: Report = ignore;
  /** The SDK takes this key over, so that flows which are under way keep their spans. */
  spanKey: symbol = Symbol();
  readonly loadTrace = loadTrace();
  page: PageTrace = this.loadTrace;

  /** `hurry` asks for the SDK. */
  constructor(private readonly hurry: () => void) {}

  activeSpan(): ILazySpan | undefined {
    return activeContext().getValue(this.spanKey) as ILazySpan | undefined;
  }

  /** Says whether it was recorded. */
  add(type: string, args: unknown[], more?: Partial<Happening>): boolean {
    if (this.answer === 'denied' && !/User/.test(type)) return false;
    const isError = /uncaught|Exception/.test(type) || (args[0] as { type?: string })?.type === 'error';
    const hasRoom =
      // What has begun may always end, so that no span or request stays open.
      /^(end|response|leave)/.test(type) ||
      this.happenings.length < (isError || /User/.test(type) ? MAX_WITH_RESERVE : MAX_HAPPENINGS);
    if (hasRoom) {
      this.happenings.push({
        type,
        // What cannot be read is left for the SDK to describe.
        args: args.map((arg) => attempt(ignore, () => copyOf(arg, 2)) ?? arg),
        time: Date.now(),
        reading: performance.now(),
        url: globalThis.location?.href,
        title: globalThis.document?.title,
        page: this.page,
        parent: this.activeSpan()?.spanContext(),
        ...more,
      });
    } else this.overflow++;
    if (isError || !hasRoom) this.hurry();
    return hasRoom;
  }

  /** Forgets all but who the user is, which is the app's own state. */
  forget(): void {
    this.happenings = this.happenings.filter(({ type }) => /User/.test(type));
  }

  listen<E extends Event>(type: string, listener: (event: E) => void): void {
    this.stops.push(listen(globalThis, type, listener, ignore));
  }
}
