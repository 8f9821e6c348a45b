import { seeded } from '../../support/random.js';
import { Clock, microtasks } from './clock.js';
import { Database } from './indexed-db.js';
import { builtInsOf, Page } from './page.js';
import { Site } from './site.js';
import { Locks } from './storage.js';
import { Witness } from './witness.js';

/** One browser with its tabs on one origin, and the endpoints that it talks to. */
export class World {
  clock = new Clock();
  locks = new Locks(this.clock);
  database = new Database(this.clock);
  cookies = new Map();
  local = new Map();
  tabs = [];
  /** One of the endpoints' `CONDITIONS`. */
  condition = 'healthy';
  connectionsUsed = new Set([0]);

  constructor(runSdk, setup, seed) {
    this.runSdk = runSdk;
    this.setup = setup;
    this.random = seeded(seed);
    this.builtIns = builtInsOf(this);
    this.witness = new Witness(this);
  }

  /** The tab that the user is in. */
  get tab() {
    return this.tabs[0];
  }

  get page() {
    return this.tab.page;
  }

  get site() {
    return this.page.site;
  }

  fillRandomly(bytes) {
    const words = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.byteLength >> 2);
    for (let index = 0; index < words.length; index++) words[index] = this.random.next() * 2 ** 32;
    return bytes;
  }

  async openTab({ consent, connection }, session = new Map()) {
    this.tabs.unshift({ consent, connection, session });
    await this.loadPage();
  }

  async loadPage(documentFacts) {
    this.tab.page = new Page(this, this.tab);
    Object.assign(this.page.window.document, documentFacts);
    new Site(this, this.page);
    await microtasks();
  }

  close() {
    for (const { page, previous } of this.tabs) for (const one of [page, previous]) one?.discard();
  }

  async hide() {
    // A batch that was due anyway must not be taken for one that hiding has sent.
    if (this.setup.apps[0].config.disablePageUnloadEvents) await this.clock.advance(0);
    this.witness.pageHiding(this.page);
    await this.page.setVisibility('hidden');
    this.witness.hiding = undefined;
  }

  async setCondition(condition) {
    const wasOffline = this.condition === 'offline';
    this.condition = condition;
    if (wasOffline === (condition === 'offline')) return;
    for (const { page } of this.tabs) await page.dispatch(wasOffline ? 'online' : 'offline');
  }
}
