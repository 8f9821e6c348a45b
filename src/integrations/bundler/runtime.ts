// What code transformed by `spanlight/bundler` imports. Apps have no need to. Where no SDK is tracing,
// and in Node, which follows `await` by itself, all of it passes values straight through.

import { type Carrier, CARRIERS, type CarrierScope } from '../../context/carriers.js';

type Close = NonNullable<ReturnType<Carrier[1]>>;
type Method = (...args: unknown[]) => unknown;

const NONE: readonly never[] = [];

/**
 * Untransformed code that a resumed function calls is followed by markers, which cost far more than an
 * `await`. A function that resumes more often than this in a millisecond is a hot loop, and goes without.
 */
const FOLLOWED_PER_MS = 32;

function carriers(): readonly Carrier[] {
  return (globalThis as CarrierScope)[CARRIERS] ?? NONE;
}

function save(from: readonly Carrier[]): readonly unknown[] {
  return from.length ? from.map((carrier) => carrier[0]()) : NONE;
}

/** An SDK that began tracing only after the saving had no context then. */
function restore(savedBy: readonly Carrier[], saved: readonly unknown[]): readonly Close[] {
  let closes: readonly Close[] = NONE;
  for (const carrier of carriers()) {
    const opened = carrier[1](saved[savedBy.indexOf(carrier)] as never);
    if (opened) closes = [opened, ...closes];
  }
  return closes;
}

function close(closes: readonly Close[], followMicrotasks: boolean): void {
  for (const each of closes) each(followMicrotasks);
}

/** The context of one call of an async function, or of one module. */
class Flow {
  private savedBy: readonly Carrier[] = NONE;
  private saved: readonly unknown[] = NONE;
  private closes: readonly Close[] = NONE;
  private isSuspended = false;
  private streak = 0;
  private streakTime = 0;

  /** Comes before each point where the function waits for `value`. */
  suspend(value?: unknown): unknown {
    // `await` would call a thenable a microtask from now, outside the context. This is the same call, inside it.
    const awaited = this.closes.length && value === Object(value) ? adopt(value) : value;
    if (!this.isSuspended) {
      this.isSuspended = true;
      this.savedBy = carriers();
      this.saved = save(this.savedBy);
      this.end();
    }
    return awaited;
  }

  /** Comes after each point where the function may have waited. */
  resume<T>(value?: T): T | undefined {
    if (this.isSuspended) {
      this.isSuspended = false;
      this.closes = restore(this.savedBy, this.saved);
    }
    return value;
  }

  /** Comes where the function stops running. */
  end(): void {
    if (!this.closes.length) return;
    const now = Date.now();
    this.streak = now === this.streakTime ? this.streak + 1 : 0;
    this.streakTime = now;
    close(this.closes, this.streak < FOLLOWED_PER_MS);
    this.closes = NONE;
  }

  /** Stands in for the operand of `for await` or `yield*`, which wait after each call to its iterator. */
  iterate(iterable: unknown): unknown {
    if (iterable == null) return iterable;
    for (const key of [Symbol.asyncIterator, Symbol.iterator]) {
      const open = (iterable as Record<symbol, Method | undefined>)[key];
      if (open != null) return { [key]: () => this.watch(open.call(iterable) as Record<string, unknown>) };
    }
    return iterable;
  }

  private watch(iterator: Record<string, unknown>): object {
    const step = (name: string): unknown => {
      const method = iterator[name];
      if (typeof method !== 'function') return method;
      return (...args: unknown[]): unknown => {
        this.resume();
        try {
          return method.apply(iterator, args);
        } finally {
          this.suspend();
        }
      };
    };
    // The language reads `next` once, and the others only when it needs them.
    return {
      next: step('next'),
      get return() {
        return step('return');
      },
      get throw() {
        return step('throw');
      },
    };
  }
}

let enginePromise: PromiseConstructor | undefined;

/** What `await` does first with its operand. The global `Promise` may be a library's. */
function adopt(value: unknown): unknown {
  enginePromise ??= (async () => {})().constructor as PromiseConstructor;
  return enginePromise.resolve(value);
}

/** Starts keeping the context of one call of an async function. */
export function flow(): Flow {
  return new Flow();
}

/** Ties an argument of `then`, `catch` or `finally` to the present context. */
export function bind<T>(callback: T): T {
  if (typeof callback !== 'function' || !carriers().length) return callback;
  const savedBy = carriers();
  const saved = save(savedBy);
  return function (this: unknown, ...args: unknown[]) {
    const closes = restore(savedBy, saved);
    try {
      return callback.apply(this, args);
    } finally {
      close(closes, true);
    }
  } as T;
}
