import { channelOf, idOfNotified, idsIn } from './items.js';

/** A page asks twice which owners are alive, and each answer takes a millisecond here. */
const ASKING_MS = 2;

/**
 * Notes what happens to each item on each channel, as the browser, the server and the app's listeners see
 * it. It objects at once to what must never happen; `checks.js` judges the rest from its notes.
 */
export class Witness {
  problems = [];
  /** By item id, then by channel. */
  items = [];
  requests = [];
  /** The calls of `flush` and `unload`. */
  calls = [];
  /** The page whose tab is being switched away from. */
  hiding;
  #world;

  constructor(world) {
    this.#world = world;
  }

  object(kind, detail) {
    this.problems.push({ kind, detail: `${detail}, at ${this.#world.clock.now} ms` });
  }

  get histories() {
    return this.items.flatMap(Object.values);
  }

  /** Gives the id of an item that `instance` is about to track. */
  tracking(instance) {
    const id = this.items.length;
    const { page } = instance;
    const historyOn = (channel) => ({
      id,
      channel,
      label: `item ${id} on ${channel}`,
      instance,
      /** The living page that is known to have it in memory. */
      holder: page,
      deniedOn: page.site.consent === 'denied' ? [page] : [],
      /** No event has told its page to store it, or to store it again. */
      hasMissedHiding: page.isHidden,
      unclaimedCopies: 0,
      requests: [],
      reports: [],
    });
    this.items.push(Object.fromEntries(instance.channels.map((channel) => [channel, historyOn(channel)])));
    return id;
  }

  /** Listens to what an instance says of its items. */
  follow(instance) {
    const hear = (items, fate) => {
      for (const item of items) {
        const { sender, otlp } = this.items[idOfNotified(item)] ?? {};
        const concerned = !item.channel ? [sender, otlp] : [item.channel === 'OtlpChannel' ? otlp : sender];
        const report = {
          fate,
          instance,
          at: this.#world.clock.now,
          isAfterReturn: instance.page.wasLeft && !instance.isUnloaded,
        };
        for (const history of concerned) history?.reports.push(report);
      }
    };
    const names = Object.keys(instance.reasons);
    instance.api.core.addNotificationListener({
      eventsSent: (items) => hear(items, 'sent'),
      eventsDiscarded: (items, reason) =>
        hear(
          items,
          names.find((name) => instance.reasons[name] === reason),
        ),
    });
  }

  flush(instance) {
    return this.#call('flush', instance, instance.api.flush());
  }

  unload(instance, isAsync) {
    instance.isUnloaded = true;
    for (const history of this.#heldBy(instance.page)) history.holder = undefined;
    return this.#call('unload', instance, instance.api.unload(isAsync));
  }

  requestStarted(request) {
    const { page, body, ids, channel } = request;
    const { consent, everyInstance } = page.site;
    Object.assign(request, { at: this.#world.clock.now, lastHeard: page.lastHeard?.[request.url] });
    this.requests.push(request);
    if (consent !== 'granted') this.object('consent', `a request started while consent was ${consent}`);
    if (body.includes('/seen-denied')) this.object('consent', 'an address seen under a denial was sent');

    for (const history of ids.map((id) => this.items[id][channel])) {
      history.requests.push(request);
      if (page.state === 'active' && !everyInstance.some(({ isUnloaded }) => isUnloaded))
        history.holder = page;
      if (history.deniedOn.includes(page)) this.object('consent', `${history.label} was sent after a denial`);
      if (this.hiding === page && history.instance.config.disablePageUnloadEvents)
        this.object('hiding', `${history.label} was sent on an event that is switched off`);
    }
  }

  answerHeard(request) {
    request.isHeard = !request.page.leftDuring?.includes(request);
    request.heardAt = this.#world.clock.now;
    (request.page.lastHeard ??= {})[request.url] = request;
  }

  written(page, name) {
    const { consent } = page.site;
    if (consent !== 'granted') this.object('consent', `${name} was written while consent was ${consent}`);
  }

  /** A page is about to replace or delete an entry of `sessionStorage`. */
  removing(page, key) {
    if (page.site.consent !== 'denied') return;
    for (const history of this.#storedIn(page.tab, key)) history.limit ??= 'a denial deleted it';
  }

  consentChanged(page) {
    const { consent } = page.site;
    if (consent !== 'granted') page.lackedConsent = true;
    if (consent !== 'denied') return;
    page.wasDenied = true;
    for (const history of this.#heldBy(page)) history.deniedOn.push(page);
    if (!this.#world.setup.apps.some(({ hasOfflineStore }) => hasOfflineStore)) return;
    for (const history of this.histories) history.limit ??= 'a denial emptied OfflineStore for the origin';
  }

  pageLeft(page) {
    const open = this.requests.filter((request) => request.page === page && !request.isHeard);
    page.leftDuring = open;
    for (const history of this.histories) {
      const isHere = history.holder === page || history.instance.page === page;
      if (isHere && page.site.consent !== 'granted') history.limit ??= 'it waited for consent';
      if (history.holder !== page) continue;
      history.holder = undefined;
      // A stated limit: a duplicated tab takes the items of an owner that was gone before the tab could ask.
      const { clock, setup } = this.#world;
      if (setup.hasLocks && clock.now - history.copiedAt < ASKING_MS) history.unclaimedCopies++;
    }
  }

  /** A page is being hidden, which is its chance to store all that it has. */
  pageHiding(page) {
    this.hiding = page;
    if (!page.isHidden) for (const history of this.#heldBy(page)) history.hasMissedHiding = false;
  }

  pageKilled(page) {
    const { clock, setup } = this.#world;
    for (const history of this.histories)
      if (history.hasMissedHiding && (history.holder ?? history.instance.page) === page)
        history.limit ??= 'its page was killed';
    // OfflineStore repeats what its database had not yet heard to be delivered.
    for (const request of this.requests.filter((one) => one.page === page && setup.apps[0].hasOfflineStore))
      request.mayBeRepeated = !(request.heardAt < clock.now - 300);
    page.wasLeft = true;
    this.pageLeft(page);
  }

  /** What an earlier page left, and no page has taken yet, belongs to both tabs afterwards. */
  sessionCopied(tab) {
    for (const history of this.#storedIn(tab)) {
      const { page } = history.instance;
      if (page.wasLeft && (!history.holder || history.unclaimedCopies)) history.unclaimedCopies++;
      else history.copiedAt = this.#world.clock.now;
    }
  }

  /** A tab's `sessionStorage` is about to go. That costs only what no living page has. */
  sessionEnding(tab, how) {
    for (const history of this.#storedIn(tab)) {
      if (!history.holder) history.limit ??= `its storage was ${how}`;
      else if (history.holder === tab.page) history.hasMissedHiding = true;
    }
  }

  hasStoredItems(tab) {
    return this.#storedIn(tab).length > 0;
  }

  #heldBy(page) {
    return this.histories.filter(({ holder }) => holder === page);
  }

  #storedIn({ session }, onlyKey) {
    return [...session]
      .filter(([key]) => key === (onlyKey ?? key))
      .flatMap(([key, text]) => idsIn(text).map((id) => this.items[id][channelOf(key)]));
  }

  #call(name, instance, promise) {
    const { clock } = this.#world;
    const call = { name, instance, at: clock.now, itemsBefore: this.items.length };
    this.calls.push(call);
    promise.then((result) => Object.assign(call, { isSettled: true, result, settledAt: clock.now }));
    return call;
  }
}
