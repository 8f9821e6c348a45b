import { attempt, ignore, type Report, type Stop } from '../../platform/guard.js';
import { Alarm } from '../../platform/timers.js';
import { isPlainObject, keysOf } from '../../platform/values.js';

type Bag = Record<string, unknown>;

interface Watcher {
  run(): void;
  isUrgent?: boolean;
  reads: { owner: Bag; key: string; value: unknown }[];
}

/** Reaches `extensionConfig.SomePlugin.key`, and stays out of the app's objects that such a key may hold. */
const WATCHED_DEPTH = 3;

const ourGetters = /* @__PURE__ */ new WeakMap<object, boolean>();
let watchers: Watcher[] = [];
let running: Watcher | undefined;
const alarm = /* @__PURE__ */ new Alarm();

function observeKey(owner: Bag, key: string, depth: number): void {
  const before = Object.getOwnPropertyDescriptor(owner, key) ?? { configurable: true };
  let stored = before.value;
  if (before.configurable && !(before.get && ourGetters.has(before.get))) {
    // Official plugins turn the config into accessors of their own. Going through those keeps both informed.
    const get = (): unknown => {
      const value = before.get ? before.get.call(owner) : stored;
      running?.reads.push({ owner, key, value });
      return value;
    };
    const set = (value: unknown): void => {
      if (before.set) before.set.call(owner, value);
      else stored = value;
      observe(value, depth - 1);
      for (const watcher of watchers) if (watcher.isUrgent) runIfChanged(watcher);
      if (watchers.length) alarm.set(runChangedWatchers, 0, ignore);
    };
    ourGetters.set(get, true);
    Object.defineProperty(owner, key, { get, set, enumerable: true, configurable: true });
  }
  observe(owner[key], depth - 1);
}

/** Turns the keys of a config into accessors, in place, so that plain assignment is noticed. */
export function observe(value: unknown, depth = WATCHED_DEPTH): void {
  if (depth && typeof value === 'object' && (depth === WATCHED_DEPTH || isPlainObject(value))) {
    for (const key of keysOf(value)) observeKey(value as Bag, key, depth);
  }
}

/** Runs `action`. A key that it reads and `config` lacks is added, so that setting it later is noticed. */
function addingMissingKeys(config: object, action: () => void): void {
  if (typeof Proxy === 'undefined') return action();
  const prototype = Object.getPrototypeOf(config);
  const onMissingKey = (inherited: Bag, key: string | symbol): unknown => {
    if (typeof key !== 'string' || key in inherited) return Reflect.get(inherited, key, config);
    observeKey(config as Bag, key, WATCHED_DEPTH);
    return undefined;
  };
  Object.setPrototypeOf(config, new Proxy(prototype ?? {}, { get: onMissingKey }));
  try {
    action();
  } finally {
    Object.setPrototypeOf(config, prototype);
  }
}

/**
 * Runs `action` now, and again whenever a config key that it read has changed: in a later task or, with
 * `isUrgent`, during the assignment.
 */
export function watch(config: object, action: () => void, report: Report, isUrgent?: boolean): Stop {
  const watcher: Watcher = {
    isUrgent,
    reads: [],
    run() {
      const outer = running;
      running = watcher;
      watcher.reads = [];
      attempt(report, () => addingMissingKeys(config, action));
      running = outer;
    },
  };
  watchers = watchers.concat(watcher);
  watcher.run();
  return () => {
    watcher.reads = [];
    watchers = watchers.filter((other) => other !== watcher);
  };
}

function runIfChanged(watcher: Watcher): void {
  if (watcher.reads.some(({ owner, key, value }) => owner[key] !== value)) watcher.run();
}

export function runChangedWatchers(): void {
  alarm.clear();
  watchers.forEach(runIfChanged);
}

function hasMethods(value: Bag): boolean {
  return keysOf(value).some((key) => typeof value[key] === 'function');
}

/** Merges `changes` into `target`, deeply. Arrays, instances and nested objects with methods are replaced. */
export function mergeInto(target: object, changes: object, depth = 0): void {
  for (const key of keysOf(changes)) {
    if (key === '__proto__') continue;
    const current = (target as Bag)[key] as Bag;
    const change = (changes as Bag)[key] as Bag;
    const isSettings = isPlainObject(current) && isPlainObject(change) && !(depth && hasMethods(change));
    if (isSettings && depth < WATCHED_DEPTH && Object.isExtensible(current))
      mergeInto(current, change, depth + 1);
    else (target as Bag)[key] = isSettings ? { ...current, ...change } : change;
  }
}
