import { describe, expect } from 'vitest';
import { bundle } from '../support/bundle.js';
import { test } from '../support/fixtures.js';

const LIBRARIES = `
  import * as Vue from 'vue';
  import * as VueRouter from 'vue-router';
  import { ApplicationInsights } from 'spanlight';
  import { spanlightVue } from 'spanlight/vue';
  Object.assign(window, { Vue, VueRouter, ApplicationInsights, spanlightVue });`;

const scripts = {};
const librariesFor = (mode) =>
  (scripts[mode] ??= bundle(LIBRARIES, {
    define: {
      'process.env.NODE_ENV': JSON.stringify(mode),
      __VUE_OPTIONS_API__: 'true',
      __VUE_PROD_DEVTOOLS__: 'false',
      __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'false',
    },
  }));

/** Runs in the page, and gives it `shop`: an instance, a router and an app that are not yet connected. */
function prepare({ connectionString, history, base }) {
  const { Vue, VueRouter, ApplicationInsights, spanlightVue } = window;
  const text = (content) => ({ render: () => content });
  const fail = (message) => {
    throw new Error(message);
  };
  const Faulty = {
    name: 'Faulty',
    setup() {
      const count = Vue.ref(0);
      Vue.watch(count, () => fail('watcher'));
      return () => [
        Vue.h('button', { onClick: () => fail('handler') }, 'handler'),
        Vue.h('button', { onClick: async () => fail('promise') }, 'promise'),
        Vue.h('button', { onClick: () => count.value++ }, 'watcher'),
      ];
    },
  };
  const slowly = () => {
    for (const end = performance.now() + 100; performance.now() < end;);
  };
  const router = VueRouter.createRouter({
    history: VueRouter[history](base),
    routes: [
      { path: '/', component: text('home') },
      { path: '/users/:user', children: [{ path: 'posts/:post', component: text('post') }] },
      { path: '/old/:post', redirect: ({ params }) => `/users/me/posts/${params.post}` },
      {
        path: '/held',
        component: text('held'),
        beforeEnter: () => new Promise((go) => (window.release = go)),
      },
      { path: '/faulty', component: Faulty },
      { path: '/slow', component: { render: slowly } },
    ],
  });
  const shop = (window.shop = {
    router,
    app: Vue.createApp({ name: 'Shop', render: () => Vue.h(VueRouter.RouterView) }),
    load() {
      const config = {
        connectionString,
        enableAutoRouteTracking: true,
        enableUnhandledPromiseRejectionTracking: true,
      };
      return (window.appInsights = new ApplicationInsights({ config }).loadAppInsights());
    },
    connect: () => shop.app.use(spanlightVue(shop.load(), { router })),
    async start() {
      shop.connect().use(router).mount('div');
      await router.isReady();
    },
  });
}

async function openShop(
  { open, server },
  { mode = 'production', history = 'createWebHistory', path = '/', base } = {},
) {
  server.serve('/libraries.js', await librariesFor(mode));
  const html =
    '<!doctype html><link rel="icon" href="data:,"><div></div><script src="/libraries.js"></script>';
  const page = await open(server.serve(path, html));
  page.printed = [];
  page.on(
    'console',
    (message) => message.type() === 'error' && page.printed.push(message.text().split('\n')[0]),
  );
  await page.evaluate(prepare, { connectionString: server.connectionString, history, base });
  /** Sends all that there is, views that wait for a frame included. */
  page.finish = () =>
    page.evaluate(async () => {
      await new Promise((resolve) => requestAnimationFrame(resolve));
      await appInsights.unload(true);
    });
  return page;
}

const viewsOf = (server) =>
  server.dataOf('Pageview').map(({ name, url }) => [name, url.replace(server.url, '')]);
const traceOf = (envelope) => envelope.tags['ai.operation.id'];
const messagesOf = (server) =>
  server.dataOf('Exception').map(({ exceptions }) => exceptions[0].message.replace('Error: ', ''));

describe('navigations', () => {
  test.for([
    ['createWebHistory', ''],
    ['createWebHashHistory', '/#'],
    ['createMemoryHistory', ''],
    ['createWebHistory', '/shop', '/shop/'],
    ['createWebHashHistory', '/shop/#', '/shop/'],
  ])(
    'with %s at %j, nested, redirected and unmatched routes have a view each, and a refused one has none',
    async ([history, prefix, base], { open, server }) => {
      const page = await openShop({ open, server }, { history, base, path: base });
      await page.evaluate(async () => {
        const { router, start } = window.shop;
        await start();
        router.beforeEach(({ path }) => path !== '/slow');
        for (const to of ['/users/7/posts/8?tab=a', '/slow', '/old/9', '/old/9', '/nowhere'])
          await router.push(to);
      });
      await page.finish();
      expect(viewsOf(server)).toEqual([
        ['/', `${prefix}/`],
        ['/users/:user/posts/:post', `${prefix}/users/7/posts/8?tab=a`],
        ['/users/:user/posts/:post', `${prefix}/users/me/posts/9`],
        ['(unmatched)', `${prefix}/nowhere`],
      ]);
      expect(new Set(server.ofKind('Pageview').map(traceOf)).size).toBe(4);
    },
  );

  test('a late refusal of an overtaken navigation leaves the open one its trace', async ({
    open,
    server,
  }) => {
    const page = await openShop({ open, server });
    await page.evaluate(async () => {
      const { router, start } = window.shop;
      await start();
      const overtaken = router.push('/held');
      await new Promise((resolve) => setTimeout(resolve));
      router.beforeResolve(async () => {
        appInsights.trackEvent({ name: 'before' });
        window.release(false);
        await overtaken;
        appInsights.trackEvent({ name: 'after' });
      });
      await router.push('/users/7/posts/8');
    });
    await page.finish();
    const views = server.ofKind('Pageview');
    expect(views).toHaveLength(2);
    expect(server.ofKind('Event').map(traceOf)).toEqual([traceOf(views[1]), traceOf(views[1])]);
  });

  test('after a redirect function has thrown, the page is back on its route', async ({ open, server }) => {
    const page = await openShop({ open, server });
    await page.evaluate(async () => {
      const { router, start } = window.shop;
      await start();
      router.addRoute({ path: '/broken', redirect: ({ query }) => query.to.path });
      await (async () => router.push('/broken'))().catch(() => {});
      appInsights.trackEvent({ name: 'after' });
    });
    await page.finish();
    expect(server.named('after').tags['ai.operation.name']).toBe('/');
  });

  test('a view lasts until its component has rendered', async ({ open, server }) => {
    const page = await openShop({ open, server });
    await page.evaluate(() => window.shop.start().then(() => window.shop.router.push('/slow')));
    await page.finish();
    const [, , seconds] = server.named('/slow').data.baseData.duration.split(':');
    expect(Number(seconds)).toBeGreaterThanOrEqual(0.1);
  });

  test('a router that is ready before the plugin is installed has one view', async ({ open, server }) => {
    const page = await openShop({ open, server }, { path: '/users/7/posts/8' });
    await page.evaluate(async () => {
      const { app, router, connect } = window.shop;
      app.use(router);
      await router.isReady();
      connect().mount('div');
    });
    await page.finish();
    expect(viewsOf(server)).toEqual([['/users/:user/posts/:post', '/users/7/posts/8']]);
  });

  test('after two hot reloads of the set-up, each item arrives once', async ({ open, server }) => {
    const page = await openShop({ open, server }, { mode: 'development' });
    await page.evaluate(async () => {
      const { router, start, connect } = window.shop;
      await start();
      for (let reloads = 0; reloads < 2; reloads++) {
        await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
        connect();
      }
      await router.push('/faulty');
      await fetch('/api/200');
    });
    await page.click('text=handler');
    await page.finish();
    await expect.poll(() => viewsOf(server).map(([name]) => name)).toEqual(['/', '/faulty']);
    expect([messagesOf(server), server.dataOf('RemoteDependency').length]).toEqual([['handler'], 1]);
  });
});

describe('errors', () => {
  const KINDS = ['handler', 'promise', 'watcher'];
  async function provoke(page) {
    for (const kind of KINDS) await page.click(`text=${kind}`);
    await page.finish();
  }

  test.for(['production', 'development'])(
    'in %s each arrives once, and shows as it does without the plugin',
    async (mode, { open, server }) => {
      const plain = await openShop({ open, server }, { mode, path: '/faulty' });
      await plain.evaluate(() => void window.shop.app.use(window.shop.router).mount('div'));
      for (const kind of KINDS) await plain.click(`text=${kind}`);
      await expect.poll(() => [...plain.printed, ...plain.errors]).toHaveLength(3);

      const page = await openShop({ open, server }, { mode, path: '/faulty' });
      await page.evaluate(() => window.shop.start());
      await provoke(page);
      expect(messagesOf(server)).toEqual(KINDS);
      for (const { properties } of server.dataOf('Exception'))
        expect(properties).toMatchObject({ component: 'Faulty', componentStack: 'Faulty\nRouterView\nShop' });
      expect([page.printed, page.errors]).toEqual([plain.printed, plain.errors]);
    },
  );

  test('a handler that is set later, and calls the one before it, runs once', async ({ open, server }) => {
    const page = await openShop({ open, server }, { path: '/faulty' });
    await page.evaluate(async () => {
      const { app, start } = window.shop;
      app.config.errorHandler = ({ message }) => console.error('first', message);
      await start();
      const before = app.config.errorHandler;
      app.config.errorHandler = (...args) => {
        console.error('second', args[0].message);
        before(...args);
      };
    });
    await provoke(page);
    expect(messagesOf(server)).toEqual(KINDS);
    expect(page.printed).toEqual(KINDS.flatMap((kind) => [`second ${kind}`, `first ${kind}`]));
  });

  test('the app finds its own handler in the config, or none', async ({ open, server }) => {
    const page = await openShop({ open, server }, { path: '/faulty' });
    await page.evaluate(async () => {
      const { app, start } = window.shop;
      // Nuxt has such a handler until the app has started.
      const atStart = (app.config.errorHandler = () => console.error('fatal'));
      await start();
      if (app.config.errorHandler === atStart) app.config.errorHandler = undefined;
      const before = app.config.errorHandler;
      app.config.errorHandler = (...args) => {
        before?.(...args);
        console.error(args[0].message);
      };
    });
    await provoke(page);
    expect([messagesOf(server), page.printed]).toEqual([KINDS, KINDS]);
  });

  test('throwUnhandledErrorInProduction still throws', async ({ open, server }) => {
    const page = await openShop({ open, server }, { path: '/faulty' });
    await page.evaluate(() => {
      window.shop.app.config.throwUnhandledErrorInProduction = true;
      return window.shop.start();
    });
    for (const kind of KINDS) {
      await page.click(`text=${kind}`);
      // The browser reports a rejection in a task of its own, which the next click could overtake.
      await expect.poll(() => page.errors).toContain(kind);
    }
    await page.finish();
    expect([messagesOf(server), page.errors]).toEqual([KINDS, KINDS]);
  });
});

test('on a server, rendering tracks its errors and no view', async ({ load, server }) => {
  const [
    { createSSRApp, h },
    { renderToString },
    { createMemoryHistory, createRouter, RouterView },
    { spanlightVue },
  ] = await Promise.all([
    import('vue'),
    import('vue/server-renderer'),
    import('vue-router'),
    import('spanlight/vue'),
  ]);
  const appInsights = load({ enableAutoRouteTracking: true });
  const Page = {
    name: 'Page',
    serverPrefetch: () => Promise.reject(new Error('prefetch')),
    render: () => 'text',
  };
  const handled = [];

  for (const request of [1, 2]) {
    const router = createRouter({
      history: createMemoryHistory(),
      routes: [{ path: '/:id', component: Page }],
    });
    const app = createSSRApp({ render: () => h(RouterView) })
      .use(router)
      .use(spanlightVue(appInsights, { router }));
    app.config.errorHandler = ({ message }) => handled.push(message);
    await router.push(`/${request}`);
    expect(await renderToString(app)).toBe('text');
  }
  await appInsights.flush();
  await expect.poll(() => messagesOf(server)).toEqual(['prefetch', 'prefetch']);
  expect([handled.length, server.envelopes.length]).toEqual([2, 2]);
});
