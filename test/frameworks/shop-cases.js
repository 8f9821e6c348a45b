import { once } from 'node:events';
import { join } from 'node:path';
import { originalPositionFor, sourceContentFor, TraceMap } from '@jridgewell/trace-mapping';
import express from 'express';
import { expect } from 'vitest';
import { launchWithSoftNavigations } from '../routes/support.js';
import { test } from '../support/fixtures.js';

// The Vue, Angular and SvelteKit examples are the same shop, so they share these cases.

export const operationOf = (item) => item.context['ai.operation.name'];
export const urlOf = (view) => view.raw.data.baseData.url;
export const messageOf = (error) => error.raw.data.baseData.exceptions[0].message;
export const originOf = ({ attributes: { component, componentStack, route } }) => ({
  component,
  componentStack,
  route,
});

/** Serves a built single-page app under `/shop`, as `{ origin, stop }`. */
export async function serveFolder(folder) {
  const server = express()
    .use('/shop', express.static(folder), (_request, response) =>
      response.sendFile(join(folder, 'index.html')),
    )
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** Opens the shop at `path`. `shop` is `{ collector, origin, prefix }`. */
export async function visit(profile, shop, path = '/') {
  const page = await profile.newPage();
  const address = (route) => `${shop.origin}${shop.prefix ?? '/shop'}${route}`;
  const printed = [];
  page.on('console', (message) => message.type() === 'error' && printed.push(message.text()));
  page.on('pageerror', (error) => printed.push(`Uncaught: ${error.message}`));
  await page.goto(address(path));

  /** The collector's items from this profile. */
  async function items(kind) {
    const user = (await profile.cookies()).find(({ name }) => name === 'ai_user')?.value.split('|')[0];
    const all = await shop.collector.items(`kind=${kind}`);
    return all.filter(({ context }) => user && context['ai.user.id'] === decodeURIComponent(user));
  }
  // The first view also says that the app has started.
  await expect.poll(() => items('pageview'), { timeout: 50_000 }).not.toEqual([]);

  return {
    page,
    printed,
    items,
    address,
    async go(route, heading) {
      await page.getByRole('link', { name: route, exact: true }).click();
      if (heading) await page.getByRole('heading', { name: heading }).waitFor();
    },
    /** Leaving sends all that still waits, so that a doubled item would show. */
    leave: () => page.goto('about:blank'),
    views: async () => (await items('pageview')).map((view) => [view.name, operationOf(view), urlOf(view)]),
  };
}

/** Cases for any router of the shop. `shop` also has `order`, the template of an order. */
export function navigationCases(shop) {
  test('each navigation has one view and one trace, which holds the requests of its guards and loaders', async ({
    profile,
  }) => {
    const { page, go, leave, views, items, address, printed } = await visit(profile, shop);
    await go('/orders/17', 'Order 17');
    await go('/orders/18', 'Order 18');
    await go('/orders/18');
    await go('/account', 'Login');
    await page.goBack();
    await page.getByRole('heading', { name: 'Order 18' }).waitFor();
    await leave();

    await expect.poll(views).toEqual([
      ['/', '/', address('/')],
      [shop.order, shop.order, address('/orders/17')],
      [shop.order, shop.order, address('/orders/18')],
      ['/login', '/login', address('/login')],
      [shop.order, shop.order, address('/orders/18')],
    ]);
    const traces = (await items('pageview')).map(({ traceId }) => traceId);
    expect(new Set(traces).size).toBe(5);
    const requests = (await items('span')).filter(({ name }) => /^GET .*api\//.test(name));
    expect(requests.map((request) => [traces.indexOf(request.traceId), operationOf(request)])).toEqual([
      [1, shop.order],
      [2, shop.order],
      [3, '/account'],
      [4, shop.order],
    ]);
    expect(printed).toEqual([]);
  });

  test('a navigation that is refused or overtaken has no view, and a view lasts as long as its loader', async ({
    profile,
  }) => {
    const { page, go, leave, views, items, address } = await visit(profile, shop, '/orders/18');
    await go('/closed');
    await page.click('text=Pay');
    await expect.poll(async () => (await items('span')).map(({ name }) => name)).toContain('pay');

    const held = [];
    await page.route('**/order.json?id=17', (route) => held.push(route));
    await go('/orders/17');
    await expect.poll(() => held).toHaveLength(1);
    await go('/', 'Home');
    await held[0].continue();
    await go('/orders/17');
    await expect.poll(() => held).toHaveLength(2);
    const heldSince = performance.now();
    await expect.poll(views).toHaveLength(2);
    const heldFor = performance.now() - heldSince;
    await held[1].continue();
    await page.getByRole('heading', { name: 'Order 17' }).waitFor();
    await leave();

    await expect.poll(views).toEqual([
      [shop.order, shop.order, address('/orders/18')],
      ['/', '/', address('/')],
      [shop.order, shop.order, address('/orders/17')],
    ]);
    const [first, home, last] = await items('pageview');
    const spans = await items('span');
    const pay = spans.find(({ name }) => name === 'pay');
    expect([pay.traceId, operationOf(pay)]).toEqual([first.traceId, shop.order]);
    expect(spans.filter(({ name, traceId }) => name.includes('api/') && traceId === home.traceId)).toEqual(
      [],
    );
    expect(last.duration).toBeGreaterThanOrEqual(Math.floor(heldFor));
  });

  test('a load that is redirected, or matches no route, has one view', async ({ browser, profile }) => {
    const redirected = await visit(profile, shop, '/account');
    await redirected.leave();
    expect(await redirected.views()).toEqual([['/login', '/login', redirected.address('/login')]]);

    const other = await browser.newContext();
    const lost = await visit(other, shop, '/nowhere');
    await lost.leave();
    expect(await lost.views()).toEqual([['(unmatched)', '(unmatched)', lost.address('/nowhere')]]);
    await other.close();
  });
}

/** `shop` also has `printed(message)`, and the `errorProperties` of the three errors. */
export function componentCases(shop) {
  test('each error arrives once under its route, and is still handled and printed', async ({ profile }) => {
    const { page, go, leave, items, printed } = await visit(profile, shop, '/orders/17');
    const steps = {
      'No refunds': () => page.click('text=Refund'),
      'No stock list': () => go('/broken'),
      'No total': () => go('/crash'),
    };
    for (const [message, step] of Object.entries(steps)) {
      await step();
      await expect.poll(() => printed.join('\n')).toContain(shop.printed(message));
    }
    await leave();

    await expect
      .poll(async () => (await items('error')).map((error) => [messageOf(error), operationOf(error)]))
      .toEqual([
        [expect.stringContaining('No refunds'), shop.order],
        [expect.stringContaining('No stock list'), '/broken'],
        [expect.stringContaining('No total'), '/crash'],
      ]);
    expect((await items('error')).map(originOf)).toEqual(shop.errorProperties);
  });

  test('overlapping work in a component keeps its own span across an await', async ({ profile }) => {
    const { page, items } = await visit(profile, shop, '/orders/17');
    await page.getByText('Pay').evaluate((button) => [1, 2, 3].forEach(() => button.click()));
    const named = async (name) => (await items('span,event')).filter((item) => item.name === name);
    await expect.poll(() => named('pay')).toHaveLength(3);
    expect((await named('paid')).map(({ parentId }) => parentId).sort()).toEqual(
      (await named('pay')).map(({ spanId }) => spanId).sort(),
    );
  });
}

/** The cases for any build of the shop. */
export function shopCases(shop) {
  navigationCases(shop);
  componentCases(shop);

  test('a vital belongs to the route that it measures, wherever the page is by then', async ({ profile }) => {
    // As in a browser without soft navigations, where each vital is one figure for the whole visit.
    await profile.addInitScript(() => delete window.PerformanceSoftNavigation);
    const { page, go, leave, items } = await visit(profile, shop, '/orders/17');
    const vital = async (name) => (await items('vital')).filter((item) => item.name === name).pop();
    await expect.poll(() => vital('FCP')).toBeDefined();
    await go('/account', 'Login');
    await expect.poll(() => items('pageview')).toHaveLength(2);
    await page.evaluate(() => {
      window.slowClick = new Promise((resolve) =>
        new PerformanceObserver(
          (list) =>
            list.getEntries().some(({ name, duration }) => name === 'click' && duration > 1000) && resolve(),
        ).observe({
          type: 'event',
        }),
      );
      document.querySelector('h1').onclick = () => {
        for (const end = performance.now() + 1100; performance.now() < end;);
      };
    });
    await page.click('h1');
    await page.evaluate(() => window.slowClick);
    await go('/', 'Home');
    await expect.poll(() => items('pageview')).toHaveLength(3);
    await leave();

    await expect.poll(() => vital('INP')).toBeDefined();
    const vitals = await Promise.all(['FCP', 'LCP', 'INP'].map(vital));
    expect(vitals.map(operationOf)).toEqual([shop.order, shop.order, '/login']);
  });
}

export function softNavigationCase(shop) {
  test('each soft navigation has paints of its own, in the trace of its view', async ({
    onTestFinished,
    skip,
  }) => {
    const profile = await launchWithSoftNavigations({ onTestFinished, skip });
    const { page, go, leave, items } = await visit(profile, shop);
    const paints = async (name) => (await items('vital')).filter((item) => item.name === name);
    await expect.poll(() => paints('FCP')).toHaveLength(1);
    const steps = [
      ['/orders/17', 'Order 17'],
      ['/account', 'Login'],
      ['/orders/17', 'Order 17'],
    ];
    for (const [index, step] of steps.entries()) {
      await go(...step);
      await expect.poll(() => paints('FCP')).toHaveLength(index + 2);
    }
    await page.evaluate(() => new Promise(requestAnimationFrame));
    await leave();

    await expect.poll(() => items('pageview')).toHaveLength(4);
    const views = (await items('pageview')).map((view) => [view.name, view.traceId]);
    expect(views.map(([name]) => name)).toEqual(['/', shop.order, '/login', shop.order]);
    for (const name of ['FCP', 'LCP'])
      await expect
        .poll(async () => (await paints(name)).map((paint) => [operationOf(paint), paint.traceId]))
        .toEqual(views);
  });
}

/** For a production build with source maps. `file` is that of the order's component. */
export function sourceMapCase(shop, file) {
  test("through the source map, an error's first frame names its component's file and line", async ({
    profile,
  }) => {
    const { page, items } = await visit(profile, shop, '/orders/17');
    await page.click('text=Refund');
    await expect.poll(() => items('error')).toHaveLength(1);
    const [{ stack }] = (await items('error'))[0].raw.data.baseData.exceptions;
    const [, script, line, column] = /(http\S+\.js):(\d+):(\d+)/.exec(stack);
    const map = new TraceMap(await (await fetch(`${script}.map`)).text());
    const original = originalPositionFor(map, { line: Number(line), column: column - 1 });
    expect(original.source).toContain(file);
    expect(sourceContentFor(map, original.source).split('\n')[original.line - 1]).toContain('No refunds');
  });
}
