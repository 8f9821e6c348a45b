import { idsIn } from './items.js';

/** An entry that several pages share is rewritten to take some items out of it. That stores nothing. */
function onlyDeletes(before, after) {
  return (
    after.length <= before.length &&
    after.includes('"parcels"') &&
    idsIn(after).every((id) => before.includes(`~${id}~`))
  );
}

/** `sessionStorage` or `localStorage` over `entries`, as one page sees it. */
export function webStorage(entries, onWrite, onRemove) {
  const storage = {
    getItem: (key) => entries.get(key) ?? null,
    setItem(key, text) {
      if (!onlyDeletes(entries.get(key) ?? '', text)) onWrite(key);
      onRemove?.(key);
      entries.set(key, String(text));
    },
    removeItem(key) {
      onRemove?.(key);
      entries.delete(key);
    },
    key: (index) => [...entries.keys()][index] ?? null,
    get length() {
      return entries.size;
    },
  };
  // The stored names are what `Object.keys` gives.
  return new Proxy(storage, {
    ownKeys: () => [...entries.keys()],
    getOwnPropertyDescriptor: (_, key) =>
      entries.has(key) ? { value: entries.get(key), enumerable: true, configurable: true } : undefined,
  });
}

/** The accessors of `document.cookie`. */
export function cookieAccessors(jar, onWrite) {
  return {
    get: () => [...jar].map((pair) => pair.join('=')).join('; '),
    set(text) {
      const [, name, value] = /^([^=]*)=([^;]*)/.exec(text);
      if (/max-age=0\b/.test(text)) return void jar.delete(name);
      onWrite(`the cookie ${name}`);
      jar.set(name, value);
    },
  };
}

/** The exclusive Web Locks of an origin. */
export class Locks {
  #clock;
  /** In the order of asking. The first claim to a name holds it. */
  #claims = [];

  constructor(clock) {
    this.#clock = clock;
  }

  /** `navigator.locks` of a page. */
  managerFor(page) {
    const inTask = (value) => new Promise((resolve) => this.#clock.after(1, () => resolve(value()), page));
    const named = (isHeld) =>
      this.#claims.filter((claim) => claim.isHeld === isHeld).map(({ name }) => ({ name }));
    return {
      query: () => inTask(() => ({ held: named(true), pending: named(false) })),
      request: async (name, ...rest) => {
        const callback = rest.pop();
        const { ifAvailable, signal } = rest[0] ?? {};
        if (ifAvailable && this.#claims.some((claim) => claim.name === name))
          return inTask(() => callback(null));
        const claim = { name, page, isHeld: false };
        try {
          await new Promise((resolve, reject) => {
            claim.grant = () => this.#clock.after(1, resolve, page);
            signal?.addEventListener('abort', () => reject(new Error('AbortError')));
            this.#update([...this.#claims, claim]);
          });
          return await callback({ name });
        } finally {
          this.#update(this.#claims.filter((other) => other !== claim));
        }
      },
    };
  }

  areHeldBy(page) {
    return this.#claims.some((claim) => claim.page === page);
  }

  releaseAll(page) {
    this.#update(this.#claims.filter((claim) => claim.page !== page));
  }

  #update(claims) {
    this.#claims = claims;
    for (const claim of claims) {
      if (claim.isHeld || claims.find(({ name }) => name === claim.name) !== claim) continue;
      claim.isHeld = true;
      claim.grant();
    }
  }
}
