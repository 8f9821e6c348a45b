import { CONDITIONS } from './endpoints.js';

const MOST_TABS = 3;

const anyApp = (random) => random.int(2);
const instanceOf = ({ site }, app) => site.instances[app % site.instances.length];

/**
 * What the user, the app and the network can do. A step is `[name, ...arguments]`; `choose` makes up the
 * arguments, and `weight` says how often the action comes.
 */
export const ACTIONS = {
  track: {
    weight: 6,
    choose: (random) => [anyApp(random), 1 + random.int(4)],
    run: (world, app, count) => world.site.track(instanceOf(world, app), count),
  },

  /** About 39 KB in each instance: one fits in the keepalive limit, and two do not. */
  trackMuch: {
    run(world) {
      for (const instance of world.site.instances) world.site.track(instance, 5, 7300);
    },
  },

  wait: {
    weight: 5,
    choose: (random) => [random.pick([1, 10, 60, 400, 400, 2000, 20_000, 40_000])],
    run: (world, ms) => world.clock.advance(ms),
  },

  flush: {
    weight: 3,
    choose: (random) => [anyApp(random)],
    run: (world, app) => void world.witness.flush(instanceOf(world, app)),
  },

  /** A view flushes. Its address says under which consent it was seen. */
  viewPage: {
    run({ page, site }) {
      page.window.history.replaceState(null, '', `/seen-${site.consent}-${++page.views}`);
      for (const { api, config } of site.instances) if (!config.enableAutoRouteTracking) api.trackPageView();
      // The address that the user is on when they agree is no secret, so they move on before that.
      if (site.consent === 'denied') page.window.history.replaceState(null, '', '/');
    },
  },

  flushOften: {
    async run(world) {
      for (let count = 0; count < 17; count++) {
        if (count % 2) ACTIONS.flush.run(world, 0);
        else ACTIONS.viewPage.run(world);
        await world.clock.advance(230);
      }
    },
  },

  endpoints: {
    weight: 3,
    choose: (random) => [random.pick(['outage', ...Object.keys(CONDITIONS)])],
    run: (world, condition) => world.setCondition(condition),
  },

  pause: {
    choose: (random) => [anyApp(random), random.pick(['pause', 'resume'])],
    run(world, app, method) {
      for (const channel of instanceOf(world, app).api.core.getChannels()) channel[method]();
    },
  },

  consent: {
    weight: 3,
    choose: (random) => [
      random.pick(['granted', 'granted', 'granted', 'denied', 'denied', 'pending', null, undefined]),
      random.pick(['setConsent', 'updateCfg']),
    ],
    run: ({ site }, value, method) => site.setConsent(value, method === 'updateCfg'),
  },

  reconnect: { run: ({ site }) => site.reconnect() },

  /** Unloads an instance and loads another in its place. */
  replace: {
    choose: (random) => [anyApp(random), random.pick(['awaited', 'not awaited', 'synchronous'])],
    async run(world, app, manner) {
      const instance = instanceOf(world, app);
      const unloading = world.witness.unload(instance, manner !== 'synchronous');
      for (let waits = 0; manner === 'awaited' && !unloading.isSettled && waits < 30; waits++)
        await world.clock.advance(500);
      world.site.load(world.site.instances.indexOf(instance));
    },
  },

  hide: { weight: 3, run: (world) => world.hide() },

  show: { run: ({ page }) => page.setVisibility('visible') },

  clearStorage: {
    run({ witness, tab }) {
      witness.sessionEnding(tab, 'cleared');
      tab.session.clear();
    },
  },

  reload: {
    weight: 2,
    async run(world) {
      await world.page.leave(false);
      await world.loadPage();
    },
  },

  /** Follows a link. The page goes into the back/forward cache, and pushes the one before it out. */
  navigate: {
    async run(world) {
      const { tab, page } = world;
      await page.leave(true);
      tab.previous?.discard();
      tab.previous = page;
      await world.loadPage();
    },
  },

  goBack: {
    async run(world) {
      const { tab, page } = world;
      const { previous } = tab;
      if (previous?.state !== 'cached') return ACTIONS.navigate.run(world);
      await page.leave(true);
      Object.assign(tab, { page: previous, previous: page });
      await previous.restore();
    },
  },

  /** `window.open` and Duplicate Tab copy `sessionStorage`, before or after the page is hidden. */
  copyTab: {
    choose: (random) => [random.pick(['before hiding', 'after hiding'])],
    async run(world, moment) {
      if (world.tabs.length === MOST_TABS) return;
      const { tab } = world;
      if (moment === 'after hiding') await world.hide();
      const session = new Map(tab.session);
      world.witness.sessionCopied(tab);
      await world.hide();
      await world.openTab(tab, session);
    },
  },

  switchTab: {
    async run(world) {
      await world.hide();
      world.tabs.push(world.tabs.shift());
      await world.page.setVisibility('visible');
    },
  },

  /** To save memory, the browser ends a hidden page without an event. It loads again when the user returns. */
  discardTab: {
    async run(world) {
      await world.hide();
      await world.clock.advance(1000);
      world.witness.pageKilled(world.page);
      world.page.discard();
      await world.loadPage({ wasDiscarded: true });
    },
  },

  closeTab: {
    async run(world) {
      const { tab } = world;
      await tab.page.leave(false);
      tab.previous?.discard();
      world.witness.sessionEnding(tab, 'closed');
      world.tabs.shift();
      if (world.tab) await world.page.setVisibility('visible');
      else await world.openTab(tab);
    },
  },
};
