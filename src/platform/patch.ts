import { attempt, type Report, type Stop } from './guard.js';
import { type Hook, hooking, type HookOwner, type Methods, type Patch } from './hooking.js';

function wrap(methods: Methods, methodName: string): Patch {
  const original = methods[methodName];

  function wrapper(this: unknown, ...args: unknown[]): unknown {
    const subscribers = hooking.isBypassed ? [] : patch.subscribers;
    const afters = subscribers.map(([hook, owner]) => attempt(owner.report, () => hook(args, this)));
    let result = original.apply(this, args);
    afters.forEach((after, index) => {
      if (after) result = attempt(subscribers[index][1].report, () => after(result)) ?? result;
    });
    return result;
  }

  // Fake timers and zone.js recognise their functions by marks on them; `name` and `length` come along too.
  for (const key of Object.getOwnPropertyNames(original)) {
    if (Object.getOwnPropertyDescriptor(wrapper, key)?.configurable !== false) {
      Object.defineProperty(wrapper, key, Object.getOwnPropertyDescriptor(original, key)!);
    }
  }

  const wasOwn = Object.prototype.hasOwnProperty.call(methods, methodName);
  const patch: Patch = { methods, methodName, original, wrapper, wasOwn, subscribers: [] };
  methods[methodName] = wrapper;
  hooking.patches.push(patch);
  return patch;
}

/**
 * Hooks a method of the host. The method is wrapped once, however many hooks and instances there are.
 * A method that is missing is left alone, and one that is frozen is reported.
 */
export function addHook<Self>(
  target: object | undefined,
  name: string,
  hook: Hook<Self>,
  owner: HookOwner,
): void {
  attempt(owner.report, () => {
    if (typeof (target as Methods | undefined)?.[name] !== 'function') return;
    const known = hooking.patches.filter((patch) => patch.methods === target && patch.methodName === name)[0];
    (known ?? wrap(target as Methods, name)).subscribers.push([hook as Hook, owner]);
  });
}

/** Runs `action` with all hooks off, so that the SDK does not observe its own requests and timers. */
export function withoutHooks<T>(action: () => T): T {
  const before = hooking.isBypassed;
  hooking.isBypassed = true;
  try {
    return action();
  } finally {
    hooking.isBypassed = before;
  }
}

/** A method that has no hook left is put back, unless someone else has wrapped ours: then ours passes calls through. */
export function removeHooks(owner: HookOwner): void {
  hooking.patches = hooking.patches.filter((patch) => {
    const { methods, methodName } = patch;
    patch.subscribers = patch.subscribers.filter((subscriber) => subscriber[1] !== owner);
    if (!patch.subscribers.length && methods[methodName] === patch.wrapper)
      attempt(owner.report, () =>
        patch.wasOwn ? (methods[methodName] = patch.original) : delete methods[methodName],
      );
    return patch.subscribers.length;
  });
}

/** Gives `heir` the hooks that `owner` has on the methods of `target`. */
export function moveHooks(target: object | undefined, owner: HookOwner, heir: HookOwner): void {
  for (const patch of hooking.patches)
    for (const subscriber of patch.subscribers)
      if (patch.methods === target && subscriber[1] === owner) subscriber[1] = heir;
}

/** Gives `install` an owner for its hooks. The result takes them off, and calls what `install` gave. */
export function installHooks(report: Report, install: (owner: HookOwner) => Stop | void): Stop {
  const owner = { report };
  const stop = install(owner);
  return () => {
    removeHooks(owner);
    stop?.();
  };
}

/** Hooks one method of the host until the result is called. */
export function patchMethod<Self>(
  target: object | undefined,
  name: string,
  hook: Hook<Self>,
  report: Report,
): Stop {
  return installHooks(report, (owner) => addHook(target, name, hook, owner));
}
