import { withSpan } from 'spanlight';
import { ErrorContextPlugin } from 'spanlight/error-context';
import { OtlpChannel } from 'spanlight/otlp';
import { describe, expect, vi } from 'vitest';
import { diagnosticsOf, test } from '../support/fixtures.js';

// This user's score is 91, so any lower percentage leaves them out.
const LEFT_OUT = 'user-1';
const nameOf = ({ data: { baseData } }) =>
  baseData.name ?? baseData.message ?? baseData.exceptions[0].message;
const namesAt = (server) => server.envelopes.map(nameOf);

const inPage = (options = {}, config, more) => ({
  entries: ['spanlight', 'spanlight/error-context'],
  setup: `config.extensions = [new Spanlight.ErrorContextPlugin(${typeof options === 'string' ? options : JSON.stringify(options)})]`,
  config,
  ...more,
});

describe('the lead-up', () => {
  const sampled = (load, leadUp, config, ...more) => {
    const app = load({
      samplingPercentage: 1,
      extensions: [new ErrorContextPlugin({ leadUp }), ...more],
      ...config,
    });
    app.context.user.id = LEFT_OUT;
    return app;
  };
  const inSpan = (app, action) => app.startActiveSpan('request', action);

  test('without an error nothing is sent, and the figures add up', async ({ load, server }) => {
    const app = sampled(load, { maxItems: 3 });
    for (let index = 0; index < 5; index++) app.trackEvent({ name: 'e' });
    expect(await app.flush()).toBe(true);
    expect(app.getStats()).toEqual({ tracked: 5, sent: 0, held: 3, dropped: { SampledOut: 2 } });
    await app.unload();
    expect([server.posts, app.getStats().dropped]).toEqual([[], { SampledOut: 5 }]);
  });

  test('an error brings its whole trace, marked and counted once, in both protocols', async ({
    load,
    server,
  }) => {
    const app = sampled(load, {}, {}, new OtlpChannel({ url: server.url }));
    app.startSpan('another request').end();
    await inSpan(app, async () => {
      app.startActiveSpan('load cart', () => app.trackTrace({ message: 'cart loaded' }));
      const slow = app.startSpan('slow sibling');
      await app.startActiveSpan('pay', async () => app.trackException({ exception: new Error('declined') }));
      slow.end();
    });
    await app.flush();

    const names = new Map(server.envelopes.map((envelope) => [envelope.data.baseData.id, nameOf(envelope)]));
    expect(
      server.envelopes.map((envelope) => [
        nameOf(envelope),
        envelope.tags['ai.operation.parentId'] && names.get(envelope.tags['ai.operation.parentId']),
        envelope.data.baseData.properties['error.lead_up'],
        envelope.sampleRate,
      ]),
    ).toEqual([
      ['cart loaded', 'load cart', 'true', undefined],
      ['load cart', 'request', 'true', undefined],
      ['declined', 'pay', undefined, undefined],
      ['pay', 'request', 'true', undefined],
      ['slow sibling', 'request', 'true', undefined],
      ['request', undefined, 'true', undefined],
    ]);
    const spans = server.otlp.traces.flatMap(({ resourceSpans }) => resourceSpans[0].scopeSpans[0].spans);
    expect(spans.map(({ name }) => name)).toEqual(['load cart', 'pay', 'slow sibling', 'request']);
    expect(app.getStats()).toEqual({ tracked: 7, sent: 6, held: 1, dropped: {} });
  });

  test('a user who is sampled in stands for others, but their errors do not', async ({ load, server }) => {
    const app = sampled(load, {}, { samplingPercentage: 95 });
    app.trackEvent({ name: 'e' });
    app.trackException({ exception: new Error('x') });
    await app.flush();
    expect(server.envelopes.map(({ sampleRate }) => sampleRate)).toEqual([95, undefined]);
  });

  test('is bounded in bytes and in age', async ({ load, server }) => {
    const app = sampled(load, { maxBytes: 2500, maxAgeMs: 60_000 });
    inSpan(app, () => {
      app.trackEvent({ name: 'old' });
      const later = performance.now() + 61_000;
      using _clock = vi.spyOn(performance, 'now').mockReturnValue(later);
      expect(app.getStats().held).toBe(0);
      for (const name of ['first', 'second', 'third']) app.trackEvent({ name }, { text: 'x'.repeat(1000) });
      app.trackException({ exception: new Error('x') });
    });
    await app.flush();
    expect(namesAt(server)).toEqual(['second', 'third', 'x', 'request']);
  });

  test('an item that is too large to wait pushes out no other', async ({ load, server }) => {
    const app = sampled(load, { maxBytes: 2500 });
    app.trackEvent({ name: 'small' });
    app.trackEvent({ name: 'large' }, { text: 'x'.repeat(3000) });
    app.trackException({ exception: new Error('x') });
    await app.flush();
    expect([namesAt(server), app.getStats().dropped]).toEqual([['small', 'x'], { SampledOut: 1 }]);
  });

  test('the trace is whole in whatever order its spans end after the error', async ({ load, server }) => {
    const app = sampled(load);
    const start = (name, parent) =>
      parent ? withSpan(app, parent, () => app.startSpan(name)) : app.startSpan(name);
    const request = start('request');
    const job = start('job', request);
    const [step, sibling] = [start('step', job), start('sibling', job)];
    const query = start('query', sibling);
    withSpan(app, step, () => app.trackException({ exception: new Error('x') }));
    for (const span of [request, query, sibling, step, job, start('another request')]) span.end();
    await app.flush();
    expect(namesAt(server).sort()).toEqual(['job', 'query', 'request', 'sibling', 'step', 'x']);
    expect(app.getStats()).toEqual({ tracked: 7, sent: 6, held: 1, dropped: {} });
  });

  test('sampling goes on after an error in a page that continues the trace of its server', async ({
    load,
    server,
  }) => {
    const app = sampled(load);
    app.getTraceCtx().spanId = 'b7ad6b7169203331';
    app.trackEvent({ name: 'before' });
    app.trackException({ exception: new Error('x') });
    app.trackEvent({ name: 'after' });
    await app.flush();
    expect(namesAt(server)).toEqual(['before', 'x']);
  });

  test('and under a span that lasts long after the error', async ({ load, server }) => {
    const app = sampled(load);
    inSpan(app, () => {
      app.trackException({ exception: new Error('x') });
      app.trackEvent({ name: 'soon' });
      const later = performance.now() + 61_000;
      using _clock = vi.spyOn(performance, 'now').mockReturnValue(later);
      app.trackEvent({ name: 'much later' });
      app.getActiveSpan().end();
    });
    await app.flush();
    expect(namesAt(server)).toEqual(['x', 'soon', 'request']);
  });

  test('holds only what initializers and redaction have left, and an ignored error releases none', async ({
    load,
    server,
  }) => {
    const app = sampled(load, {}, { ignoreErrors: ['ignored'] });
    const seen = [];
    app.addTelemetryInitializer(({ baseData }) => seen.push(baseData.name) && baseData.name !== 'filtered');
    await inSpan(app, async () => {
      for (const name of ['filtered', '/a?sig=secret']) app.trackEvent({ name });
      app.trackException({ exception: new Error('ignored') });
      await app.flush();
      expect(server.posts).toEqual([]);
      app.trackException({ exception: new Error('real') });
    });
    await app.flush();
    expect([namesAt(server), seen.filter(Boolean)]).toEqual([
      ['/a?sig=REDACTED', 'real', 'request'],
      ['filtered', '/a?sig=secret', 'request'],
    ]);
  });

  test('a denial empties it', async ({ open, server }) => {
    const page = await open(inPage({}, { samplingPercentage: 1 }));
    const stats = await page.evaluate(async (id) => {
      appInsights.context.user.id = id;
      appInsights.trackEvent({ name: 'private' });
      console.warn('private');
      appInsights.setConsent('denied');
      console.warn('private');
      appInsights.setConsent('granted');
      appInsights.trackEvent({ name: 'kept' });
      appInsights.trackException({ exception: new Error('x') });
      await appInsights.flush();
      return appInsights.getStats();
    }, LEFT_OUT);
    expect([namesAt(server), stats.dropped]).toEqual([['kept', 'x'], { ConsentDenied: 1 }]);
    expect(server.posts[0].body).not.toContain('private');
  });

  test('a bad bound is named, and the default holds', ({ load }) => {
    expect(diagnosticsOf(sampled(load, { maxItems: 'many' }))).toEqual([
      'maxItems must be 0 or more, not "many".',
    ]);
  });
});

describe('breadcrumbs', () => {
  const crumbsAt = (server) =>
    JSON.parse(server.dataOf('Exception').at(-1).properties['error.breadcrumbs']).map(
      ({ type, text, status }) => [type, text, status].join(' ').trim(),
    );
  const fail = (page) =>
    page.evaluate(() => appInsights.flush(true, appInsights.trackException({ exception: new Error('x') })));

  test('tell of routes, requests, clicks and warnings, without texts, values or queries', async ({
    open,
    server,
  }) => {
    const body =
      '<form id="pay"><input name="id" value="4111"><button type="button" class="a b c">Ann Smith</button></form>';
    const page = await open(inPage({}, {}, { body }));
    await page.evaluate(async () => {
      history.pushState({}, '', '/checkout?email=ann@a.test');
      await fetch('/api/402?card=4111');
      console.warn('slow /a?sig=secret', 3, { card: 4111 }, document.querySelector('input'));
    });
    await page.click('button');
    await fail(page);
    expect(crumbsAt(server)).toEqual([
      'route /checkout',
      'request GET /api/402 402',
      'console slow /a?sig=REDACTED 3',
      'click body > form#pay > button.a.b',
    ]);
  });

  test("follow the app's filters", async ({ open, server }) => {
    const page = await open(inPage(`{ filterBreadcrumb: ({ type }) => type !== 'console' }`));
    await page.evaluate(async () => {
      appInsights.addTelemetryInitializer(({ baseData }) => {
        if (baseData.uri) baseData.uri = baseData.uri.replace('4711', ':id');
        if (baseData.type === 'Fetch') baseData.name = 'GET /api/:id';
        return baseData.responseCode !== 204;
      });
      history.pushState({}, '', '/users/4711');
      appInsights.trackPageView({ properties: { duration: 1 } });
      await appInsights.flush();
      await Promise.all([fetch('/api/200'), fetch('/api/204')]);
      console.error('left out');
    });
    await fail(page);
    expect(crumbsAt(server)).toEqual(['route /users/:id', 'request GET /api/:id 200']);
  });

  test('are bounded, and stay whole JSON', async ({ open, server }) => {
    const page = await open(inPage({ maxBreadcrumbs: 100 }));
    await page.evaluate(() => {
      for (let index = 0; index < 300; index++) console.warn(index + '"'.repeat(5000));
    });
    await fail(page);
    expect(crumbsAt(server).at(-1)).toBe('console 299' + '"'.repeat(197));
  });
});

describe('noise', () => {
  const throwAll = (page) =>
    page.evaluate(() => {
      const stacks = {
        extension: ['chrome-extension://abc/content.js'],
        ad: ['https://ads.example/a.js'],
        cdn: ['https://cdn.example/app.js'],
        wrapped: ['moz-extension://abc/fetch.js', location.origin + '/app.js'],
        frameless: [],
      };
      for (const [message, urls] of Object.entries(stacks)) {
        const stack = ['Error: ' + message, ...urls.map((url) => `    at f (${url}:1:2)`)].join('\n');
        appInsights.trackException({ exception: Object.assign(new Error(message), { stack }) });
      }
      return appInsights.flush();
    });
  const sourcesAt = (server) =>
    server.ofKind('Exception').map((one) => [nameOf(one), one.data.baseData.properties['error.source']]);
  const own = [
    ['cdn', undefined],
    ['wrapped', undefined],
    ['frameless', undefined],
  ];

  test('foreign errors are marked', async ({ open, server }) => {
    await throwAll(await open(inPage({ appUrls: ['https://cdn.example/'] })));
    expect(sourcesAt(server)).toEqual([['extension', 'extension'], ['ad', 'third-party'], ...own]);
  });

  test('or dropped, and counted', async ({ open, server }) => {
    const page = await open(inPage(`{ foreignErrors: 'drop', appUrls: [/cdn\\./] }`));
    await throwAll(page);
    expect([sourcesAt(server), await page.evaluate(() => appInsights.getStats().dropped)]).toEqual([
      own,
      { Filtered: 2 },
    ]);
  });

  const loadMissing = (page, count) =>
    page.evaluate(async (count) => {
      const load = (tag, fields) =>
        new Promise((onerror) =>
          document.body.append(Object.assign(document.createElement(tag), fields, { onerror })),
        );
      await load('script', { src: '/gone.js?token=secret' });
      await load('link', { rel: 'stylesheet', href: '/gone.css' });
      for (let index = 0; index < count; index++) await load('img', { src: `/gone${index}.png` });
      const violated = new Promise((resolve) => addEventListener('securitypolicyviolation', resolve));
      document.body.append(Object.assign(document.createElement('style'), { textContent: 'p {}' }));
      await violated;
      await appInsights.flush();
    }, count);
  const headers = { 'Content-Security-Policy': "style-src 'self'" };

  test('failed loads and violations are reported if asked for, within a limit', async ({ open, server }) => {
    await loadMissing(await open(inPage({}, {}, { headers })), 1);
    expect(server.envelopes).toEqual([]);
    const options = { resourceErrors: true, cspViolations: true, maxReportsPerMinute: 3 };
    await loadMissing(await open(inPage(options, {}, { headers })), 5);
    expect(namesAt(server)).toEqual([
      `ResourceError: <script> failed to load ${server.url}/gone.js?token=REDACTED`,
      `ResourceError: <link> failed to load ${server.url}/gone.css`,
      `ResourceError: <img> failed to load ${server.url}/gone0.png`,
      'CSPViolation: style-src-elem forbids inline',
    ]);
  });
});
