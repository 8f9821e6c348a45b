/** One IndexedDB database. Its jobs run one at a time, and a transaction counts only if its page sees it out. */
export class Database {
  /** Name to `{ keyPath, records }`. Undefined until the database is created. */
  stores;
  #clock;
  #connections = new Set();
  #jobs = [];

  constructor(clock) {
    this.#clock = clock;
  }

  /** `indexedDB` of a page. */
  factoryFor(page, onWrite) {
    return {
      open: () => this.#open(page, onWrite),
      deleteDatabase: () => this.#delete(),
    };
  }

  /** `step` is called in one task after another, until it says that it is done. */
  #enqueue(step) {
    const run = () => {
      if (this.#jobs[0]()) this.#jobs.shift();
      if (this.#jobs.length) this.#clock.after(1, run);
    };
    this.#jobs.push(step);
    if (this.#jobs.length === 1) this.#clock.after(1, run);
  }

  #open(page, onWrite) {
    const request = {};
    const connection = {
      page,
      createObjectStore: (name, { keyPath }) => this.stores.set(name, { keyPath, records: new Map() }),
      close: () => this.#connections.delete(connection),
      transaction: () => {
        if (!this.#connections.has(connection)) throw new Error('The database connection is closing.');
        return this.#transaction(page, onWrite);
      },
    };
    this.#enqueue(() => {
      if (page.state === 'gone') return true;
      this.#connections.add(connection);
      request.result = connection;
      if (!this.stores) {
        this.stores = new Map();
        request.onupgradeneeded?.();
      }
      request.onsuccess?.();
      return true;
    });
    return request;
  }

  #delete() {
    this.#enqueue(() => {
      for (const connection of this.#connections)
        if (connection.page.state !== 'gone') connection.onversionchange?.();
      this.#connections.clear();
      this.#enqueue(() => {
        this.stores = undefined;
        return true;
      });
      return true;
    });
    return {};
  }

  #transaction(page, onWrite) {
    const waiting = [];
    const drafts = new Map();
    const draftOf = (name) => {
      if (!drafts.has(name)) drafts.set(name, new Map(this.stores.get(name).records));
      return drafts.get(name);
    };
    const objectStore = (name) => {
      const ask = (operate) => {
        const request = {};
        waiting.push(() => {
          request.result = operate(draftOf(name));
          request.onsuccess?.();
        });
        return request;
      };
      return {
        getAll: () => ask((records) => [...records.keys()].sort().map((key) => ({ ...records.get(key) }))),
        delete: (key) => ask((records) => void records.delete(key)),
        put: ({ ...record }) => {
          onWrite(`the object store ${name}`);
          return ask((records) => void records.set(record[this.stores.get(name).keyPath], record));
        },
      };
    };
    const transaction = { objectStore };
    this.#enqueue(() => {
      if (page.state === 'gone') return true;
      if (!this.stores) {
        transaction.onabort?.();
        return true;
      }
      if (waiting.length) {
        for (const answer of waiting.splice(0)) answer();
        return false;
      }
      for (const [name, records] of drafts) this.stores.get(name).records = records;
      transaction.oncomplete?.();
      return true;
    });
    return transaction;
  }
}
