import { microtasks } from './clock.js';
import { networkOf } from './network.js';
import { cookieAccessors, webStorage } from './storage.js';

const EPOCH = Date.UTC(2026, 0, 1);
const ORIGIN = 'https://shop.test';

function eventTarget() {
  const target = {
    listeners: [],
    addEventListener: (type, listener) => void target.listeners.push({ type, listener }),
    removeEventListener(type, listener) {
      target.listeners = target.listeners.filter((one) => one.type !== type || one.listener !== listener);
    },
  };
  return target;
}

async function dispatch(target, type, details) {
  for (const entry of target.listeners.filter((one) => one.type === type)) {
    if (target.listeners.includes(entry)) entry.listener({ type, ...details });
    await microtasks();
  }
}

class FakeRequest {
  get keepalive() {
    return false;
  }
}

class FakeAbortController {
  signal = eventTarget();

  abort() {
    for (const { listener } of this.signal.listeners) listener();
  }
}

/** `Date` and `Math` under the control of the simulation. All pages of a world share them. */
export function builtInsOf({ clock, random }) {
  return {
    Date: class extends Date {
      constructor(time = EPOCH + clock.now) {
        super(time);
      }

      static now() {
        return Math.floor(EPOCH + clock.now);
      }
    },
    Math: Object.create(Math, { random: { value: random.next } }),
  };
}

/** A document in a tab: its globals, and the events of its life. */
export class Page {
  /** `active`, `cached` in the back/forward cache, or `gone`. */
  state = 'active';
  /** Whether it has ever been left. */
  wasLeft = false;
  views = 0;
  #world;
  #events = eventTarget();

  constructor(world, tab) {
    this.#world = world;
    this.tab = tab;
    this.window = this.#createWindow();
  }

  get isHidden() {
    return this.window.document.visibilityState === 'hidden';
  }

  dispatch(type, details) {
    return dispatch(this.#events, type, details);
  }

  async setVisibility(visibilityState) {
    const { document } = this.window;
    if (document.visibilityState === visibilityState) return;
    Object.assign(document, { visibilityState, hidden: visibilityState === 'hidden' });
    await dispatch(document, 'visibilitychange');
  }

  async leave(mayReturn) {
    const { setup, locks, witness } = this.#world;
    // Browsers differ in the order of the two events.
    if (setup.hidesBeforePagehide) await this.setVisibility('hidden');
    await this.dispatch('pagehide', { persisted: mayReturn });
    await this.setVisibility('hidden');
    this.wasLeft = true;
    witness.pageLeft(this);
    // No browser keeps a page that holds a lock.
    if (mayReturn && !locks.areHeldBy(this)) this.state = 'cached';
    else this.discard();
  }

  async restore() {
    this.state = 'active';
    await this.setVisibility('visible');
    await this.dispatch('pageshow', { persisted: true });
  }

  discard() {
    this.state = 'gone';
    this.#world.locks.releaseAll(this);
  }

  #createWindow() {
    const world = this.#world;
    const { clock, witness, setup } = world;
    const { fetch, sendBeacon } = networkOf(world, this);
    const onWrite = (name) => witness.written(this, name);
    const openedAt = clock.now;
    const location = new URL(ORIGIN);
    const goTo = (_state, _title, path) => void (location.href = ORIGIN + path);
    const document = Object.assign(eventTarget(), {
      visibilityState: 'visible',
      readyState: 'complete',
      title: 'Shop',
      referrer: '',
      baseURI: ORIGIN,
      querySelector: () => null,
      querySelectorAll: () => [],
    });
    Object.defineProperty(document, 'cookie', cookieAccessors(world.cookies, onWrite));

    const window = {
      ...world.builtIns,
      Promise,
      Symbol,
      URL,
      TextEncoder,
      document,
      location,
      fetch,
      Request: FakeRequest,
      AbortController: FakeAbortController,
      addEventListener: this.#events.addEventListener,
      removeEventListener: this.#events.removeEventListener,
      history: { pushState: goTo, replaceState: goTo },
      navigator: {
        sendBeacon,
        locks: setup.hasLocks ? world.locks.managerFor(this) : undefined,
        get onLine() {
          return world.condition !== 'offline';
        },
      },
      performance: {
        timeOrigin: EPOCH + openedAt,
        now: () => clock.now - openedAt,
        getEntriesByType: () => [],
      },
      crypto: { getRandomValues: (bytes) => world.fillRandomly(bytes) },
      setTimeout: (run, delayMs) => clock.after(delayMs, run, this),
      clearTimeout: (task) => clock.cancel(task),
      sessionStorage: webStorage(this.tab.session, onWrite, (key) => witness.removing(this, key)),
      localStorage: webStorage(world.local, onWrite),
      indexedDB: world.database.factoryFor(this, onWrite),
    };
    return Object.assign(window, { window, self: window, top: window, globalThis: window });
  }
}
