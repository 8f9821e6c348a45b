import { attempt, type Report, type Stop } from './guard.js';

/** One call of a patched method. A hook may replace entries of `args`. @local */
export interface Call<Self = unknown> {
  readonly self: Self;
  readonly args: unknown[];
}

/** Runs after the original has returned. A value other than undefined replaces the result. */
export type AfterCall = (result: unknown) => unknown;

/** Runs before the original, which it can neither skip nor keep from throwing. */
export type Hook<Self = unknown> = (call: Call<Self>) => AfterCall | undefined | void;

type Method = (...args: unknown[]) => unknown;

/** @local */
interface Patch {
  target: object;
  name: string;
  subscribers: { hook: Hook; report: Report }[];
  /** Puts the original back, unless someone else has wrapped ours since: then ours passes calls through. */
  undo(): void;
}

let patches: Patch[] = [];
let bypassed = false;

/** Runs `action` with all hooks off, so that the SDK does not observe its own requests and timers. */
export function withoutHooks<T>(action: () => T): T {
  const before = bypassed;
  bypassed = true;
  try {
    return action();
  } finally {
    bypassed = before;
  }
}

function wrap(target: object, name: string): Patch {
  const methods = target as Record<string, Method>;
  const original = methods[name];
  const wasOwn = Object.prototype.hasOwnProperty.call(target, name);

  function wrapper(this: unknown, ...args: unknown[]): unknown {
    if (bypassed) return original.apply(this, args);
    const subscribers = patch.subscribers;
    const call = { self: this, args };
    const afters = subscribers.map(({ hook, report }) => attempt(report, () => hook(call)));
    let result = original.apply(this, args);
    afters.forEach((after, index) => {
      if (after) result = attempt(subscribers[index].report, () => after(result)) ?? result;
    });
    return result;
  }

  // Fake timers and zone.js recognise their functions by marks on them; `name` and `length` come along too.
  for (const key of Object.getOwnPropertyNames(original)) {
    if (Object.getOwnPropertyDescriptor(wrapper, key)?.configurable !== false) {
      Object.defineProperty(wrapper, key, Object.getOwnPropertyDescriptor(original, key)!);
    }
  }

  const patch: Patch = {
    target,
    name,
    subscribers: [],
    undo() {
      patches = patches.filter((other) => other !== patch);
      if (methods[name] !== wrapper) return;
      if (wasOwn) methods[name] = original;
      else delete methods[name];
    },
  };
  methods[name] = wrapper;
  patches.push(patch);
  return patch;
}

/**
 * Hooks a method of the host. The method is wrapped once, however many hooks and instances there are.
 * A method that is missing is left alone, and one that is frozen is reported.
 */
export function patchMethod<Self>(
  target: object | undefined,
  name: string,
  hook: Hook<Self>,
  report: Report,
): Stop {
  const subscriber = { hook: hook as Hook, report };
  const patch =
    target && typeof (target as Record<string, unknown>)[name] === 'function'
      ? (patches.filter((known) => known.target === target && known.name === name)[0] ??
        attempt(report, () => wrap(target, name)))
      : undefined;
  if (patch) patch.subscribers = patch.subscribers.concat(subscriber);

  return () => {
    if (!patch) return;
    patch.subscribers = patch.subscribers.filter((other) => other !== subscriber);
    if (!patch.subscribers.length) patch.undo();
  };
}
