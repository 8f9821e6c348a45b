import { describe, expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { BUSY, diagnosticsIn, entryOf, eventsOf, flush, flushed, withEvents } from './page.js';

describe('browser.page_view', () => {
  test('is tracked for the load and for each route, with its own title', async ({ server, open }) => {
    const page = await open(withEvents({ config: { enableAutoRouteTracking: true } }));
    const url = page.url();
    await page.evaluate(() => {
      history.pushState(null, '', '/pay?token=secret#card');
      document.title = 'Pay';
      history.replaceState({ scrolled: true }, '');
    });
    await flushed(page, () => eventsOf(server, 'page_view')).toHaveLength(2);
    await page.evaluate(() => history.replaceState(null, '', '/done'));
    await page.goBack();
    await flushed(page, () => eventsOf(server, 'page_view')).toHaveLength(4);

    const session = { 'session.id': await page.evaluate(() => appInsights.context.getSessionId()) };
    const [pay, done] = [`${server.url}/pay?token=REDACTED#card`, `${server.url}/done`];
    expect(eventsOf(server, 'page_view')).toEqual([
      { type: 0, url, title: 'Shop', ...session },
      { type: 1, url: pay, referrer: url, title: 'Pay', changeState: 'pushState', ...session },
      { type: 1, url: done, referrer: pay, title: 'Pay', changeState: 'replaceState', ...session },
      { type: 1, url, referrer: done, title: 'Pay', changeState: 'popstate', ...session },
    ]);
    const views = server.envelopes.filter(({ data }) => data.baseData.name === 'browser.page_view');
    expect(views[1].tags['ai.operation.id']).toBe(server.ofKind('Pageview')[0].tags['ai.operation.id']);
    expect(views[1].data.baseData.measurements).toEqual({ type: 1 });
    expect(server.rejected).toEqual([]);
  });

  test('has the session of the cookie when consent comes late', async ({ server, open }) => {
    const first = await open({ path: '/first' });
    const session = await first.evaluate(() => appInsights.context.getSessionId());
    const page = await open(withEvents({ config: { consent: 'pending' } }));
    await page.evaluate(() => appInsights.setConsent('granted'));
    await flush(page);
    expect(eventsOf(server, 'page_view')).toMatchObject([{ 'session.id': session }]);
  });
});

describe('timings', () => {
  test("those of the load are the browser's own", async ({ server, open }) => {
    const page = await open(withEvents());
    await flushed(page, () => eventsOf(server, 'page_navigation_timing')).toHaveLength(1);

    const entry = await entryOf(page, 'navigation');
    const paints = await page.evaluate(() =>
      performance.getEntriesByType('paint').map((one) => one.startTime),
    );
    const moments = `fetchStart unloadEventStart unloadEventEnd domInteractive domContentLoadedEventStart
      domContentLoadedEventEnd domComplete loadEventStart loadEventEnd`.split(/\s+/);
    expect(eventsOf(server, 'page_navigation_timing')[0]).toEqual({
      name: page.url(),
      ...Object.fromEntries(moments.map((moment) => [moment, Math.round(entry[moment])])),
      firstPaint: Math.round(paints[0]),
      firstContentfulPaint: Math.round(paints[1]),
      'session.id': expect.any(String),
    });
  });

  test('a page that is left while loading reports the moments it reached', async ({ server, profile }) => {
    server.serve('/stuck.png', () => {});
    const page = await profile.newPage();
    const url = await server.servePage(withEvents({ body: '<img src="/stuck.png">' }));
    await page.goto(url, { waitUntil: 'domcontentloaded' });
    await page.goto(server.url + '/blank');
    await expect.poll(() => eventsOf(server, 'page_navigation_timing')).toHaveLength(1);
    expect(eventsOf(server, 'page_navigation_timing')[0].domInteractive).toBeGreaterThan(0);
    expect(eventsOf(server, 'page_navigation_timing')[0]).not.toHaveProperty('loadEventEnd');
  });

  test("those of a resource are the browser's own, and ours are left out", async ({ server, open }) => {
    const style = server.serve('/shop.css', 'h1 { color: teal }');
    const config = { excludeRequestFromAutoTrackingPatterns: ['/api/201'] };
    const page = await open(withEvents({ head: '<link rel="stylesheet" href="/shop.css">', config }));
    await flush(page);
    for (const url of ['/api/201', '/api/404'])
      await page.evaluate((url) => fetch(url).then((r) => r.text()), url);
    const urls = () => eventsOf(server, 'resource_timing').map(({ name }) => name.replace(server.url, ''));
    await flushed(page, urls).toContain('/api/404');
    await flush(page);

    const entries = await page.evaluate(() =>
      performance.getEntriesByType('resource').map((one) => one.toJSON()),
    );
    expect(entries.map(({ name }) => name)).toContain(server.url + '/v2/track');
    expect(urls().sort()).toEqual(['/api/404', '/shop.css', '/shop/cart.sdk.js', '/shop/cart.start.js']);
    const entry = entries.find(({ name }) => name === style);
    const numbers = `connectEnd connectStart decodedBodySize domainLookupEnd domainLookupStart encodedBodySize
      fetchStart redirectEnd redirectStart requestStart responseEnd responseStart secureConnectionStart`;
    expect(eventsOf(server, 'resource_timing').find(({ name }) => name === style)).toEqual({
      ...Object.fromEntries(numbers.split(/\s+/).map((name) => [name, Math.round(entry[name])])),
      name: style,
      initiatorType: 'link',
      responseStatus: '200',
      transferSize: String(entry.transferSize),
      'session.id': expect.any(String),
    });
  });

  test('a long frame names the script that held it', async ({ server, open }) => {
    const script = server.serve('/busy.js', `${BUSY} document.querySelector('button').onclick = busy;`);
    const page = await open(
      withEvents({ body: '<button id="buy">Buy</button><script src="/busy.js"></script>' }),
    );
    await page.click('button');
    const frames = () => eventsOf(server, 'long_animation_frame');
    const ofClick = () => frames().find((frame) => frame['script.sourceFunctionName'] === 'busy');
    await flushed(page, ofClick).toBeDefined();

    const listed = await page.evaluate(() =>
      performance
        .getEntriesByType('long-animation-frame')
        .map(({ startTime, duration, blockingDuration }) => ({
          startTime: Math.round(startTime),
          duration: Math.round(duration),
          blockingDuration: Math.round(blockingDuration),
        })),
    );
    expect(ofClick()).toMatchObject({
      ...listed.filter(({ startTime }) => startTime === ofClick().startTime).reduce((only) => only),
      'script.sourceURL': script,
      'script.invoker': 'BUTTON#buy.onclick',
    });
  });
});

describe('browser.user_action', () => {
  test('says what was clicked and where, with the tags of the tree', async ({ server, open }) => {
    const body = `<main data-otel-area="cart" data-otel-name="page" data-other="no">
      <button id="buy" data-otel-name="buy" onclick="event.stopPropagation()"
        style="position: absolute; left: 0; top: 0; width: 99px; height: 99px">Buy</button></main>`;
    const page = await open(withEvents({ body }));
    await page.mouse.dblclick(34, 23, { delay: 5 });
    await page.keyboard.press('Enter');
    await page.evaluate(() => document.querySelector('button').click());
    await flush(page);

    const action = {
      user_action_type: 'click',
      element: 'button',
      element_xpath: '//*[@id="buy"]',
      'tag.area': '["cart"]',
      'tag.name': '["buy","page"]',
      'session.id': expect.any(String),
    };
    const pointed = { ...action, click_coordinates: '34X23' };
    expect(eventsOf(server, 'user_action')).toEqual([pointed, pointed, action]);
  });

  test('the XPath finds the element, however odd the markup', async ({ server, open }) => {
    const body = `<ul><li>a</li><li><b>b</b><i>c</i><b class="t">d</b></li></ul>
      <p id="twice">e</p><p id="twice" class="t">f</p><p id='a"b' class="t">g</p>
      <form id="f" class="t" style="padding: 20px"><input name="id" hidden></form>
      <svg width="40" height="40"><rect class="t" width="40" height="40"/></svg><o:p class="t">h</o:p>
      <div class="t"><template shadowrootmode="open"><p data-otel-part="inner">i</p></template></div>
      ${'<span>'.repeat(100)}<u class="t">deep</u>`;
    const page = await open(withEvents({ body }));
    const targets = await page.locator('.t').all();
    for (const target of targets) await target.click();
    await flush(page);

    const actions = eventsOf(server, 'user_action');
    const found = await page.evaluate(
      (xpaths) =>
        xpaths.map((xpath) =>
          [...document.querySelectorAll('.t')].indexOf(document.evaluate(xpath, document).iterateNext()),
        ),
      actions.map((action) => action.element_xpath),
    );
    expect(found).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(actions[6]['tag.part']).toBe('["inner"]');
  });

  test('holds nothing that the user typed or read', async ({ server, open }) => {
    const body = `<label for="card">Private label</label><input id="card" placeholder="Private hint">
      <textarea></textarea><div contenteditable>Private text</div>`;
    const page = await open(withEvents({ body }, '{ attribution: Spanlight.webVitalsAttribution }'));
    for (const field of ['input', 'textarea', 'div']) {
      await page.locator(field).pressSequentially('Private');
      await page.click(field);
    }
    await page.click('label');
    await page.goto(server.url + '/blank');

    const elements = () => eventsOf(server, 'user_action').map(({ element }) => element);
    await expect.poll(elements).toEqual(['input', 'textarea', 'div', 'label']);
    await expect.poll(() => eventsOf(server, 'web_vital').map(({ name }) => name)).toContain('INP');
    expect(server.posts.map(({ body }) => body).join()).not.toContain('Private');
  });
});

describe('options', () => {
  const off = `{ pageView: false, pageNavigationTiming: false, resourceTiming: false, userAction: false,
    webVital: false, longAnimationFrame: false }`;

  test('each event can be off, and be switched while the page runs', async ({ server, open }) => {
    const page = await open(
      withEvents({ body: `<script>${BUSY}</script><h1 onclick="busy()">Shop</h1>` }, off),
    );
    await page.click('h1');
    await entryOf(page, 'long-animation-frame');
    await flush(page);
    expect(server.envelopes).toEqual([]);

    const update = (own) =>
      page.evaluate((own) => appInsights.updateCfg({ extensionConfig: { BrowserEventsPlugin: own } }), own);
    for (const isOn of [true, false, true]) {
      await update({ userAction: isOn, pageView: isOn, resourceTiming: isOn });
      await page.click('h1');
    }
    await flush(page);
    expect(eventsOf(server, 'user_action')).toHaveLength(2);
    expect(eventsOf(server, 'page_view')).toHaveLength(1);
    expect(eventsOf(server, 'resource_timing')).toHaveLength(2);
  });

  test('volume is capped by kind and by minute, and what is dropped is counted', async ({ server, open }) => {
    const options = '{ maxEventsPerMinute: 3, webVital: false, longAnimationFrame: false }';
    const page = await open(withEvents({}, options));
    for (let click = 0; click < 5; click++) await page.click('h1');
    await flush(page);
    expect(eventsOf(server, 'user_action')).toHaveLength(3);
    expect(eventsOf(server, 'page_view')).toHaveLength(1);
    expect(await page.evaluate(() => appInsights.getStats().dropped)).toEqual({ RateLimited: 2 });
    expect(await diagnosticsIn(page)).toEqual([expect.stringContaining('More than 3 browser.user_action')]);

    await page.evaluate(() => {
      const now = performance.now.bind(performance);
      performance.now = () => now() + 60000;
    });
    await page.click('h1');
    await flushed(page, () => eventsOf(server, 'user_action')).toHaveLength(4);
  });

  test('bad options are named, and the defaults hold', async ({ server, open }) => {
    const page = await open(withEvents({}, '{ maxEventsPerMinute: "lots", attribution: true }'));
    await flushed(page, () => eventsOf(server, 'web_vital').map(({ name }) => name)).toContain('FCP');
    expect(await diagnosticsIn(page)).toEqual([
      'maxEventsPerMinute must be 0 or more, not "lots".',
      'attribution must be the export webVitalsAttribution.',
    ]);
  });
});
