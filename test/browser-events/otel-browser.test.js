import { describe, expect } from 'vitest';
import { bundle } from '../support/bundle.js';
import { test } from '../support/fixtures.js';
import { diagnosticsIn, ENTRIES, eventsOf, flush, flushed, withEvents } from './page.js';

const OTEL_BROWSER = `{ conventions: 'otel-browser' }`;

/** OpenTelemetry's instrumentations, with a logger that keeps their records in the page and sends nothing. */
const PEER = `
  import { NavigationInstrumentation } from '@opentelemetry/browser-instrumentation/experimental/navigation';
  import { NavigationTimingInstrumentation } from '@opentelemetry/browser-instrumentation/experimental/navigation-timing';
  import { ResourceTimingInstrumentation } from '@opentelemetry/browser-instrumentation/experimental/resource-timing';
  import { UserActionInstrumentation } from '@opentelemetry/browser-instrumentation/experimental/user-action';
  import { WebVitalsInstrumentation } from '@opentelemetry/browser-instrumentation/experimental/web-vitals';
  window.records = [];
  const loggerProvider = { getLogger: () => ({ emit: (record) => records.push(record) }) };
  for (const Instrumentation of [NavigationInstrumentation, NavigationTimingInstrumentation,
    ResourceTimingInstrumentation, UserActionInstrumentation, WebVitalsInstrumentation]) {
    new Instrumentation({ ignoreUrls: [/\\/v[12]\\//] }).enable({ loggerProvider });
  }`;

const valueOf = ({ kvlistValue, intValue, ...other }) =>
  kvlistValue
    ? objectOf(kvlistValue.values)
    : intValue === undefined
      ? Object.values(other)[0]
      : Number(intValue);
const objectOf = (pairs = []) => Object.fromEntries(pairs.map(({ key, value }) => [key, valueOf(value)]));

/** Records by event name, without what an SDK adds to all of them, and without random ids. */
function comparable(records) {
  const groups = {};
  for (const { eventName, severityNumber, body, attributes } of records) {
    // When the others are reported depends on how quickly the page answers a click.
    if (
      /lcp|cls|inp/.test(attributes['browser.web_vital.name']) ||
      eventName === 'browser.long_animation_frame'
    )
      continue;
    const own = Object.entries(attributes)
      .filter(
        ([key]) => !/^(session\.id|user\.id|enduser\..*|event\.name|browser\.document\.url\.full)$/.test(key),
      )
      .map(([key, value]) => [key, key === 'browser.web_vital.id' ? typeof value : value]);
    (groups[eventName] ??= []).push({ severityNumber, body, ...Object.fromEntries(own) });
  }
  const order = (record) => record['url.full'] ?? record['browser.web_vital.name'];
  for (const name of ['browser.resource_timing', 'browser.web_vital'])
    groups[name]?.sort((one, other) => order(one).localeCompare(order(other)));
  return groups;
}

test("one page gives the same records as OpenTelemetry's browser instrumentation", async ({
  server,
  open,
}) => {
  server.serve('/peer.js', await bundle(PEER));
  const page = await open(
    withEvents(
      {
        entries: [...ENTRIES, 'spanlight/otlp'],
        setup: `config.channels = [[new Spanlight.OtlpChannel({ url: '${server.url}' })]]`,
        head: '<script src="/peer.js"></script>',
        body: `<h1 class="big a:b">Shop</h1><main id="cart" data-otel-area="cart">
          <button class="buy">One</button><button class="buy" data-otel-sku="7">Two</button></main>
          <p id="twice">A</p><p id="twice">B</p>`,
      },
      `{ conventions: 'otel-browser', session: false }`,
    ),
  );
  await page.waitForFunction(() =>
    window.records.some(({ attributes }) => attributes['browser.web_vital.name'] === 'fcp'),
  );
  await page.click('text=Two');
  await page.click('h1', { button: 'middle' });
  await page.click('p >> nth=1', { button: 'right' });
  await page.evaluate(() => {
    history.pushState(null, '', '/pay');
    history.pushState(null, '', '/pay#card');
    history.replaceState(null, '', '/done');
  });
  await page.goBack();

  const ours = () =>
    comparable(
      server.otlp.logs
        .flatMap(({ resourceLogs }) => resourceLogs.flatMap(({ scopeLogs }) => scopeLogs))
        .flatMap(({ logRecords }) => logRecords)
        .map((record) => ({ ...record, attributes: objectOf(record.attributes) })),
    );
  const theirs = async () => comparable(await page.evaluate(() => window.records));
  const counts = (groups) =>
    Object.fromEntries(Object.entries(groups).map(([name, { length }]) => [name, length]));
  const expected = {
    'browser.navigation': 5,
    'browser.navigation_timing': 1,
    'browser.resource_timing': 3,
    'browser.user_action.click': 3,
    'browser.web_vital': 2,
  };
  await expect.poll(() => theirs().then(counts)).toEqual(expected);
  await flushed(page, () => counts(ours())).toEqual(expected);
  expect(ours()).toEqual(await theirs());
  expect(server.rejected).toEqual([]);
  expect(await diagnosticsIn(page)).toEqual([]);
});

test('URLs are redacted, and attribution is JSON in the body', async ({ server, open }) => {
  const page = await open(
    withEvents({}, `{ conventions: 'otel-browser', attribution: Spanlight.webVitalsAttribution }`),
  );
  await page.evaluate(() => history.pushState(null, '', '/pay?token=secret'));
  const ttfb = () =>
    eventsOf(server, 'web_vital').find((vital) => vital['browser.web_vital.name'] === 'ttfb');
  await flushed(page, ttfb).toBeDefined();
  expect(JSON.parse(ttfb().body)).toHaveProperty('requestDuration');
  expect(eventsOf(server, 'navigation')[1]).toMatchObject({
    'url.full': `${server.url}/pay?token=REDACTED`,
    'browser.document.url.full': `${server.url}/pay?token=REDACTED`,
    'session.id': await page.evaluate(() => appInsights.context.getSessionId()),
  });
});

test('unknown conventions are reported, and leave the older names', async ({ server, open }) => {
  const page = await open(withEvents({}, `{ conventions: 'otel' }`));
  await flushed(page, () => eventsOf(server, 'page_view')).toHaveLength(1);
  expect(await diagnosticsIn(page)).toEqual(['conventions must be "otel-browser" or left out, not "otel".']);
  expect(server.named('session.start')).toBeUndefined();
});

describe('session events', () => {
  const sessionEvents = (server) =>
    server
      .ofKind('Event')
      .filter(({ data }) => data.baseData.name.startsWith('session.'))
      .map(({ tags, data: { baseData } }) => [baseData.name, tags['ai.session.id'], baseData.properties]);
  const start = (id, previous) => [
    'session.start',
    id,
    { 'session.id': id, 'session.previous_id': previous },
  ];
  const end = (id) => ['session.end', id, { 'session.id': id }];

  /** Tracks an event, some minutes on, and gives its session. */
  const act = (page, minutes = 0) =>
    page.evaluate(async (minutes) => {
      const { now } = Date;
      Date.now = () => now() + minutes * 60_000;
      appInsights.trackEvent({ name: 'act' });
      await appInsights.flush();
      return appInsights.context.getSessionId();
    }, minutes);

  test('a session starts and ends once, whatever pages and tabs share it', async ({ server, open }) => {
    const page = await open(withEvents({}, OTEL_BROWSER));
    const first = await act(page);
    await page.reload();
    const other = await open(page.url());
    expect([await act(page), await act(other)]).toEqual([first, first]);
    const second = await act(page, 31);
    expect(await act(other, 32)).toBe(second);
    expect(sessionEvents(server)).toEqual([start(first), end(first), start(second, first)]);
  });

  test('a denial of consent leaves no tie between two sessions', async ({ server, open }) => {
    const page = await open(withEvents({ config: { consent: 'pending' } }, OTEL_BROWSER));
    await page.evaluate(() => appInsights.setConsent('granted'));
    const first = await act(page);
    await page.evaluate(() => ['denied', 'granted'].forEach((state) => appInsights.setConsent(state)));
    const second = await act(page);
    expect(second).not.toBe(first);
    expect(sessionEvents(server)).toEqual([start(first), start(second)]);
  });

  test('an id that the app sets begins a session', async ({ server, open }) => {
    const page = await open(withEvents({}, OTEL_BROWSER));
    const first = await act(page);
    await page.evaluate(() => (appInsights.context.session.id = 'own'));
    await act(page);
    await flush(page);
    expect(sessionEvents(server)).toEqual([start(first), end(first), start('own', first)]);
  });
});
